"""A quantised filter as a C header for CMSIS-DSP."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from pulseox.fixed._design import Design


class _Names(NamedTuple):
    """What CMSIS-DSP calls the parts of one kind of cascade."""

    coefficient: str
    state: str
    instance: str
    start: str
    run: str


_NAMES = {
    "q15": _Names("q15_t", "q15_t", "casd_df1_inst_q15", "cascade_df1_init_q15", "cascade_df1_q15"),
    "q31": _Names("q31_t", "q31_t", "casd_df1_inst_q31", "cascade_df1_init_q31", "cascade_df1_q31"),
    "32x64": _Names(
        "q31_t", "q63_t", "cas_df1_32x64_ins_q31", "cas_df1_32x64_init_q31", "cas_df1_32x64_q31"
    ),
}


def header(design: Design, name: str) -> str:
    """The text of `Design.to_header`."""
    if not isinstance(name, str) or not re.fullmatch("[A-Za-z][A-Za-z0-9_]*", name):
        raise ValueError(
            f"name must be a C identifier that starts with a letter, such as 'pulse_band', "
            f"not {name!r}"
        )
    names, macro = _NAMES[design.kind], name.upper()
    layout = "b0, 0, b1, b2, a1, a2" if design.kind == "q15" else "b0, b1, b2, a1, a2"
    rows = "".join(f"    {', '.join(map(str, row))},\n" for row in design.coefficients.tolist())
    return f"""// A {design.kind} cascade of biquads, written by pulseox.
// No input within +/-{design.max_input} can overflow it. To use it:
//
//     static {names.state} state[4 * {macro}_SECTIONS];
//     arm_biquad_{names.instance} filter;
//     arm_biquad_{names.start}(&filter, {macro}_SECTIONS, {name}_coefficients,
//         state, {macro}_POST_SHIFT);
//     arm_biquad_{names.run}(&filter, in, out, count);
#ifndef {macro}_BIQUADS_H
#define {macro}_BIQUADS_H

#include "arm_math.h"

#define {macro}_SECTIONS {len(design.coefficients)}
#define {macro}_POST_SHIFT {design.post_shift}

// {layout} for each section. a1 and a2 are the negatives of SciPy's.
static const {names.coefficient} {name}_coefficients[] = {{
{rows}}};

#endif
"""
