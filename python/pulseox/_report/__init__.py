"""The HTML reports and the plots in them.

`page` lays a report out and `look` styles its plots. `recording` and `study` say what each report
holds, and the `_plots` module beside each draws it.
"""
