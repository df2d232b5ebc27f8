"""Parses a PTX module with one kernel into basic blocks."""

import re
from dataclasses import dataclass, field


@dataclass
class Instruction:
    guard: str  # '%p1', '!%p1' or ''
    parts: list[str]  # ['ld', 'global', 'u64']
    operands: list[str]


@dataclass
class Block:
    """Ends in its only branch, barrier or return, if it has one."""

    instructions: list[Instruction] = field(default_factory=list)
    successors: list[int] = field(default_factory=list)  # the branch's target first


@dataclass
class Kernel:
    parameter_sizes: list[int]
    local_bytes: int
    blocks: list[Block]


def parse(ptx):
    assert ptx.count(".entry") == 1 and ".func" not in ptx, "everything should be inlined into one kernel"
    header, body = re.sub(r"//.*", "", ptx[ptx.index(".entry") :]).split("{", 1)
    sizes = [int(bits) // 8 for bits in re.findall(r"\.param \.[a-z](\d+)", header)]
    local = re.search(r"__local_depot\d+\[(\d+)\]", body)
    return Kernel(sizes, int(local[1]) if local else 0, _blocks(body[: body.rindex("}")]))


def _blocks(body):
    blocks, labels = [Block()], {}
    for line in (line.strip() for line in body.splitlines()):
        if line.endswith(":"):
            if blocks[-1].instructions:
                blocks.append(Block())
            labels[line[:-1]] = len(blocks) - 1
        elif line and line[0] not in ".{}":
            guard, name, operands = re.fullmatch(r"(?:@(\S+)\s+)?([\w.]+)\s*(.*);", line).groups()
            operands = re.findall(r"\{[^}]*\}|[^,\s]+", operands)
            blocks[-1].instructions.append(Instruction(guard or "", name.split("."), operands))
            if name.split(".")[0] in ("bra", "ret", "bar", "barrier"):
                blocks.append(Block())
    blocks = blocks if blocks[-1].instructions else blocks[:-1]
    for index, block in enumerate(blocks):
        last = block.instructions[-1]
        if last.parts[0] == "bra":
            block.successors.append(labels[last.operands[0]])
        if last.guard or last.parts[0] not in ("bra", "ret"):
            block.successors.append(index + 1)
    return blocks
