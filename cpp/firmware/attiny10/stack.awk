# Prints the most stack that a program can use, in bytes, from avr-g++'s assembly: the deepest chain
# of calls from main, and on top of it the deepest interrupt.
/^[A-Za-z_][A-Za-z0-9_.]*:/ { name = substr($1, 1, length($1) - 1) }
/^\.L__stack_usage = / { frame[name] = $3 }
($1 == "rcall" || $1 == "rjmp") && $2 !~ /^[.0-9]/ { calls[name] = calls[name] " " $2 }
$1 == "icall" || $1 == "ijmp" { calls[name] = calls[name] " a-function-pointer" }

function depth(f, level,    callees, n, i, d, most) {
  if (!(f in frame) || level > 16) {
    print "cannot bound the stack use of " f > "/dev/stderr"
    exit 1
  }
  n = split(calls[f], callees, " ")
  for (i = 1; i <= n; i++) if ((d = depth(callees[i], level + 1)) > most) most = d
  return 2 + frame[f] + most  # 2 for the return address
}

END {
  for (f in frame) if (f ~ /^__vector_/ && (d = depth(f, 0)) > interrupt) interrupt = d
  print depth("main", 0) + interrupt
}
