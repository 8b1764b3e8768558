"""These kernels cut a block of text into fields, and tell comments and remarks from rows.

A block, `data`, holds whole lines, with a padding of `WIDTH` (64) newlines at each end. The padding
lets a kernel read 64 bytes at once without checking for the block's edges. Field f is
`data[start[f]:end[f]]`, so no line or field ever becomes a Python object.

The splitting kernels go through the block in windows of 64 bytes. A vector comparison turns a
window into a mask of 64 bits, one for each byte, with the first byte lowest. The work then grows
with the count of windows and of fields, and not with that of bytes.
"""

from numpy import uint64

from fragchain.native.arrays import NONE, Bytes, Indexes
from fragchain.native.intrinsics import WIDTH, count_bits, mask_equal_bytes, trailing_zeros
from fragchain.native.jit import helper, kernel

#: These are the kinds of line. A comment starts with #. A remark is a few words that a tool printed
#: among its rows, such as "Search has CONVERGED!". Every other line counts as a row.
ROW, COMMENT, REMARK = range(3)

_TAB, _NEWLINE, _SPACE, _HASH, _ZERO, _NINE, _LOWER_A, _LOWER_Z = b"\t\n #09az"
#: Setting this bit turns an ASCII letter into lower case.
_CASE_BIT = 0x20
#: A line with more fields than this is never taken for a remark.
_MAX_REMARK_FIELDS = 9


@helper
def _drop_padding(mask: int, window: int, stop: int) -> int:
    """Return the mask of the window that starts at `window`, without the bytes from `stop` on."""
    return mask if window + WIDTH <= stop else mask & ((1 << (stop - window)) - 1)


@helper
def _append_positions(mask: int, window: int, out: Indexes, count: int) -> int:
    """Append the position of each set bit to the `count` entries of `out`; return the new count.

    Bit b stands for the position `window + b`. Entries are written eight at a time, since the
    processor would mispredict a loop of the exact length. Up to seven entries past the returned
    count therefore hold junk, which the next call overwrites.
    """
    new_count = count + count_bits(mask)
    while count < new_count:
        for lane in range(8):
            out[uint64(count + lane)] = window + trailing_zeros(mask)
            mask &= mask - 1  # Clear the lowest set bit.
        count += 8
    return new_count


@kernel
def split_at_blanks(
    data: Bytes, start: Indexes, end: Indexes, first: Indexes, number: Indexes
) -> tuple[int, int]:
    """Cut a block into fields at runs of spaces and tabs, and fill the four arrays.

    Blank lines are dropped. The i-th line that is kept has the fields from `first[i]` up to
    `first[i + 1]`, and is line `number[i]` of the block, counted from 0.

    Return the count of lines kept and the count of all lines. If the arrays are too short, return
    NONE and the line that was reached.

    Shifting the mask of the text by one byte shows where the fields start and end:

        bytes         a b _ _ c _      (_ is a blank)
        text          1 1 0 0 1 0
        after_text    0 1 1 0 0 1
        starts        1 0 0 0 1 0      text and not after_text
        ends          0 0 1 0 0 1      after_text and not text
    """
    start_count = end_count = kept = line = ended_in_text = first[0] = 0
    stop = len(data) - WIDTH
    for window in range(WIDTH, stop, WIDTH):
        if start_count + WIDTH >= len(start):
            return NONE, line
        newlines = mask_equal_bytes(data, window, _NEWLINE)
        text = ~(
            newlines | mask_equal_bytes(data, window, _SPACE) | mask_equal_bytes(data, window, _TAB)
        )
        after_text = (text << 1) | ended_in_text
        ended_in_text = int(text < 0)  # The sign bit belongs to the window's last byte.
        starts = text & ~after_text
        newlines = _drop_padding(newlines, window, stop)
        while newlines:
            # Close a line. If it has no field it is not counted, and the next overwrites it.
            before_newline = (newlines - 1) & ~newlines
            number[kept], first[kept + 1] = line, start_count + count_bits(starts & before_newline)
            kept += first[kept + 1] > first[kept]
            line += 1
            newlines &= newlines - 1
        start_count = _append_positions(starts, window, start, start_count)
        end_count = _append_positions(after_text & ~text, window, end, end_count)
    return kept, line


@kernel
def split_at_tabs(
    data: Bytes, start: Indexes, end: Indexes, first: Indexes, number: Indexes
) -> tuple[int, int]:
    """Cut a block into fields at each tab; fill the arrays and return as `split_at_blanks` does.

    Spaces around a field are dropped. A field may be empty, but the empty fields at the end of a
    line are dropped too.
    """
    field = after_last_filled = kept = line = first[0] = 0
    left, stop = WIDTH, len(data) - WIDTH
    for window in range(WIDTH, stop, WIDTH):
        if field + WIDTH >= len(start):
            return NONE, line
        separators = mask_equal_bytes(data, window, _NEWLINE) | mask_equal_bytes(data, window, _TAB)
        separators = _drop_padding(separators, window, stop)
        while separators:
            # The next separator ends a field, which runs from `left` up to `right`.
            separator = right = window + trailing_zeros(separators)
            separators &= separators - 1
            while data[uint64(left)] == _SPACE:
                left += 1
            while data[uint64(right - 1)] == _SPACE and right > left:
                right -= 1
            start[uint64(field)], end[uint64(field)] = left, right
            field += 1
            after_last_filled = field if right > left else after_last_filled
            left = separator + 1
            if data[uint64(separator)] == _NEWLINE:
                # Close the line after its last field with text. A line with none is not counted.
                number[kept] = line
                first[kept + 1] = field = after_last_filled
                kept += field > first[kept]
                line += 1
    return kept, line


@kernel
def gather_column(
    start: Indexes, end: Indexes, first: Indexes, column: int, out_start: Indexes, out_end: Indexes
) -> None:
    """Copy the start and the end of each line's field `first[line] + column` into the outputs."""
    for line in range(len(first)):
        field = uint64(first[line] + column)
        out_start[line], out_end[line] = start[field], end[field]


@helper
def classify_line(data: Bytes, start: Indexes, end: Indexes, first: int, count: int) -> int:
    """Return ROW, COMMENT or REMARK for the line that has `count` fields from field `first` on.

    A remark starts with a letter, and holds a space but no digit and no tab.
    """
    left, right = start[uint64(first)], end[uint64(first + count - 1)]
    if data[uint64(left)] == _HASH:
        return COMMENT
    # Nearly every row is long or ends in a digit, and is settled here.
    if count > _MAX_REMARK_FIELDS or _ZERO <= data[uint64(right - 1)] <= _NINE:
        return ROW
    if not _LOWER_A <= data[left] | _CASE_BIT <= _LOWER_Z:
        return ROW
    has_space = False
    for at in range(left, right):
        if data[at] == _TAB or _ZERO <= data[at] <= _NINE:
            return ROW
        has_space |= data[at] == _SPACE
    return REMARK if has_space else ROW


@kernel
def classify_lines(
    data: Bytes, start: Indexes, end: Indexes, first: Indexes, count: Indexes, kinds: Bytes
) -> None:
    """Write each line's kind into `kinds`: ROW, COMMENT or REMARK."""
    for line in range(len(kinds)):
        kinds[line] = classify_line(data, start, end, first[line], count[line])
