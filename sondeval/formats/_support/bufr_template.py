"""What a BUFR message declares, checked before ecCodes sees it: some faults end its process."""

from sondeval.errors import InputError
from sondeval.formats._support import limits

_FEWEST_BITS = 7  # of an element in a compressed message, however many subsets it has
_MOST_BYTES = 2 * 10**9
_REPLICATION, _OPERATOR = 1, 2
#: Of the operators 2 XX that set or add bits, by XX.
_LARGEST_OPERANDS, _END_OF_NEW_REFERENCES = {1: 160, 3: 32, 4: 32, 6: 64, 7: 9}, (3, 255)


def check(message: bytes) -> None:
    has_local_section = message[17 if message[7] == 4 else 15] & 0x80
    at = 8
    for _ in range(2 if has_local_section else 1):
        at += int.from_bytes(message[at : at + 3])
    section_3 = message[at : at + int.from_bytes(message[at : at + 3])]
    if len(section_3) < 9 or not (subsets := int.from_bytes(section_3[4:6])):
        raise InputError("a BUFR message is damaged or empty")
    values = 8 * len(message) // _FEWEST_BITS * (subsets if section_3[6] & 0x40 else 1)
    limits.check_size(8 * values, _MOST_BYTES, "what a BUFR message could unpack to")
    _check_descriptors(list(zip(section_3[7::2], section_3[8::2], strict=False)))


def _check_descriptors(descriptors: list[tuple[int, int]]) -> None:
    ends = [len(descriptors)]  # of the list, and of each replication that is open
    for at, (first_byte, y) in enumerate(descriptors):
        kind, x = divmod(first_byte, 64)
        while ends[-1] <= at:
            ends.pop()
        if kind == _REPLICATION:
            ends.append(at + 1 + x + (y == 0))  # a delayed one has its count next
            if not x or ends[-1] > ends[-2]:
                raise InputError("a BUFR message is damaged: a replication overruns its template")
        elif (
            kind == _OPERATOR
            and y > _LARGEST_OPERANDS.get(x, y)
            and (x, y) != _END_OF_NEW_REFERENCES
        ):
            raise InputError("a BUFR message is damaged: it asks for numbers of over 64 bits")
