"""PTX to C: a function for each basic block, which runs it for one lane and returns the next block.

Only the integer instructions that our kernels need are known; any other is an error. Registers are uint64_t. The
meanings are those of NVIDIA's PTX ISA manual.
"""

import re
from collections import Counter
from pathlib import Path

from tests.gpu.emulator.layout import lay_out

BINARY = {"add": "+", "sub": "-", "and": "&", "or": "|", "xor": "^", "div": "/", "rem": "%"}
COMPARISONS = {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
SPECIAL = {
    "%tid.x": "lane->thread",
    "%ntid.x": "launch.threads",
    "%ctaid.x": "launch.block",
    "%nctaid.x": "launch.blocks",
    "%dynamic_smem_size": "launch.shared_bytes",
}
REGISTER = re.compile(r"%(?:rd|rs|r|p)\d+|%SPL?")


def c_type(kind):
    return "uint8_t" if kind == "pred" else f"{'' if kind[0] == 's' else 'u'}int{_bits(kind)}_t"


def _bits(kind):
    assert kind[0] in "bsu", f"{kind} is not an integer type"
    return int(kind[1:])


class Translator:
    def __init__(self, kernel):
        self.kernel = kernel
        # A register that only one block uses, and sets before it reads it, need not be kept for the lane.
        names = [[_registers(instruction) for instruction in block.instructions] for block in kernel.blocks]
        uses = Counter(name for block in names for name in {name for used in block for name in used})
        kept = {name for name, blocks in uses.items() if blocks > 1}
        for block in kernel.blocks:
            kept |= _read_before_set(block)
        self.slots = {name: slot for slot, name in enumerate(sorted(kept))}

    def source(self):
        successors = [list(block.successors) for block in self.kernel.blocks]
        order = lay_out(successors)
        rank = {node: place for place, node in enumerate(order)}
        functions, sizes = [], []
        for node in order:
            instructions = self.kernel.blocks[node].instructions if node < len(self.kernel.blocks) else []
            functions.append(self._function(rank[node], instructions, [rank[to] for to in successors[node]]))
            sizes.append(len(instructions))
        return "\n".join(
            [
                f"#define REGISTERS {len(self.slots) + 1}\n#define LOCAL_BYTES {self.kernel.local_bytes + 16}",
                f"#define BLOCKS {len(order)}\n#define ENTRY {rank[0]}",
                Path(__file__).with_name("runtime.c").read_text(),
                *functions,
                f"Step steps[] = {{{', '.join(f'block{place}' for place in range(len(order)))}}};",
                f"const int sizes[] = {{{', '.join(map(str, sizes))}}};",
            ]
        )

    def _function(self, place, instructions, targets):
        temporaries = {name for i in instructions for name in _registers(i)} - self.slots.keys()
        lines = [f"uint64_t {name[1:]};" for name in sorted(temporaries)]
        for instruction in instructions:
            statement = self._statement(instruction, targets)
            if instruction.guard:
                negation, name = "!" * instruction.guard.startswith("!"), instruction.guard.lstrip("!")
                statement = f"if ({negation}({self._name(name)} & 1)) {{ {statement} }}"
            lines.append(statement)
        ending = f"return {targets[-1]};" if targets else ""
        return f"static int block{place}(Lane *lane) {{\n" + "\n".join(lines) + f"\n{ending}}}"

    def _name(self, operand):
        if operand in self.slots:
            return f"lane->registers[{self.slots[operand]}]"
        if REGISTER.fullmatch(operand):
            return operand[1:]
        if operand.startswith("__local_depot"):
            return "(uint64_t)lane->local"
        if operand.startswith("_cudapy_smem"):
            return "(uint64_t)launch.shared"
        return SPECIAL.get(operand) or f"{int(operand.rstrip('U'), 0) % 2**64}ULL"

    def _value(self, operand, kind):
        return f"({self._name(operand)} & 1)" if kind == "pred" else f"({c_type(kind)}){self._name(operand)}"

    def _statement(self, instruction, targets):
        name, operands = instruction.parts[0], instruction.operands
        if name == "bra":
            return f"return {targets[0]};"
        if name == "ret":
            return "return DONE;"
        if name in ("bar", "barrier"):
            return "lane->waits = 1;"
        if name == "nanosleep":
            return ""
        if name in ("ld", "st"):
            return self._access(instruction)
        return f"{self._name(operands[0])} = {self._expression(instruction)};"

    def _access(self, instruction):
        name, kind = instruction.parts[0], instruction.parts[-1]
        data, address = instruction.operands if name == "ld" else instruction.operands[::-1]
        if "param" in instruction.parts:
            number = re.fullmatch(r"\[.*_param_(\d+)\]", address)[1]
            return f"{self._name(data)} = ({c_type(kind)})launch.parameters[{number}];"
        base, _, offset = address.strip("[]").partition("+")
        items, width = re.findall(r"[^{},\s]+", data), _bits(kind) // 8
        place = f"{self._name(base)} + {offset or 0}, {width * len(items)}"
        lines = [f"{{ static uint64_t hint; {c_type(kind)} *at = checked(lane, {place}, &hint);"]
        for index, item in enumerate(items):
            lines.append(f"{self._name(item)} = at[{index}];" if name == "ld" else f"at[{index}] = {self._name(item)};")
        return " ".join(lines) + " }"

    def _expression(self, instruction):
        (name, *details), sources = instruction.parts, instruction.operands[1:]
        kind = details[-1]
        if name == "cvta":  # one address space serves for all
            return self._name(sources[0])
        if name == "cvt":
            assert len(details) == 2, instruction
            return f"({c_type(details[0])}){self._value(sources[0], kind)}"
        a, b, c = ([self._value(source, kind) for source in sources] + [None, None])[:3]
        if name == "setp":
            assert len(details) == 2, instruction
            return f"{a} {COMPARISONS[details[0]]} {b}"
        if name == "selp":
            return f"{self._value(sources[2], 'pred')} ? {a} : {b}"
        if name in ("mul", "mad"):
            return self._product(details[0], kind, a, b) + (f" + {self._name(sources[2])}" if c else "")
        if name in ("shl", "shr"):
            return self._shift(name, kind, a, self._value(sources[1], "u32"))
        if name == "bfe":
            first, count = (int(source) for source in sources[1:])
            return f"({'' if kind[0] == 's' else 'u'}int64_t)((uint64_t){a} << {64 - first - count}) >> {64 - count}"
        if name == "bfi":
            first, count = (int(source) for source in sources[2:])
            mask = f"{((1 << count) - 1 << first) % 2**64}ULL"
            return f"({b} & ~{mask}) | ((uint64_t){a} << {first} & {mask})"
        assert len(details) == 1, instruction
        if name in BINARY:
            return f"{a} {BINARY[name]} {b}"
        return {
            "mov": a,
            "not": f"~{a}",
            "neg": f"-{a}",
            "abs": f"{a} < 0 ? -{a} : {a}",
            "min": f"{a} < {b} ? {a} : {b}",
            "max": f"{a} > {b} ? {a} : {b}",
        }[name]

    @staticmethod
    def _product(half, kind, a, b):
        if half == "hi":
            return f"(uint64_t)(({'' if kind[0] == 's' else 'unsigned '}__int128){a} * {b} >> {_bits(kind)})"
        return f"(uint64_t){a} * (uint64_t){b}"  # 'lo' and 'wide': whoever reads the register takes the bits it wants

    @staticmethod
    def _shift(name, kind, value, amount):
        """PTX clamps the amount, where C leaves it undefined."""
        bits = _bits(kind)
        if name == "shr" and kind[0] == "s":
            return f"{value} >> ({amount} < {bits} ? {amount} : {bits - 1})"
        return f"{amount} < {bits} ? (uint64_t){value} {'<<' if name == 'shl' else '>>'} {amount} : 0"


def _registers(instruction):
    return REGISTER.findall(" ".join([instruction.guard, *instruction.operands]))


def _read_before_set(block):
    written, early = set(), set()
    for instruction in block.instructions:
        writes = instruction.parts[0] not in ("st", "bra", "bar", "barrier", "ret") and not instruction.guard
        sources = instruction.operands[1:] if writes else instruction.operands
        early |= set(REGISTER.findall(" ".join([instruction.guard, *sources]))) - written
        written |= set(REGISTER.findall(instruction.operands[0])) if writes else set()
    return early
