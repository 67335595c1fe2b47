# Part of `lint`. Debian has no actionlint, so it comes from conda-forge.
workflows() {
  if command -v micromamba >/dev/null; then
    conda_forge actionlint actionlint=1.7.12
    "$work/actionlint/bin/actionlint"
  else
    echo "The workflows were not linted: that needs micromamba on the PATH."
  fi
}
