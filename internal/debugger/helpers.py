"""Commands for gdb that look inside Tidemark."""

import gdb

DIRECT_MAP: int = 0xFFFF800000000000
FRAME_BITS: int = 0x000FFFFFFFFFF000
FLAGS: dict[int, str] = {0: "present", 1: "writable", 2: "user", 5: "accessed", 6: "dirty", 7: "large", 63: "no-execute"}


def read(addr: int, size: int) -> bytes:
    return bytes(gdb.selected_inferior().read_memory(addr, size))


def processes() -> list[gdb.Value]:
    kernel = gdb.lookup_global_symbol("main.running").value()
    if int(kernel) == 0:
        raise gdb.GdbError("the kernel has no processes yet: set a breakpoint and continue")
    return [kernel["processes"]["array"][i] for i in range(int(kernel["processes"]["len"]))]


class Processes(gdb.Command):
    """List Tidemark's processes: procs"""

    def invoke(self, argument: str, from_tty: bool) -> None:
        print(f"{'PID':>5} {'THREADS':>7} {'BREAK':>14} {'RESIDENT':>8} {'CR3':>11} NAME")
        for p in processes():
            name = read(int(p["name"]["str"]), int(p["name"]["len"])).decode(errors="replace")
            brk, resident, root = 0, 0, 0
            if int(p["Space"]):
                space = p["Space"]
                brk, resident, root = int(space["brk"]), int(space["resident"]), int(space["tables"]["root"]) & FRAME_BITS
            print(f"{int(p['PID']):5} {int(p['threads']['len']):7} {brk:#14x} {resident:8} {root:#11x} {name}")


class Walk(gdb.Command):
    """Follow an address through the page tables, the present ones or a process's: walk ADDRESS [PID]"""

    def invoke(self, argument: str, from_tty: bool) -> None:
        words = gdb.string_to_argv(argument)
        if len(words) not in (1, 2):
            raise gdb.GdbError("usage: walk ADDRESS [PID]")
        value = gdb.parse_and_eval(words[0])
        addr = int(value.address if value.type.code == gdb.TYPE_CODE_FUNC else value) % 2**64
        table = int(gdb.selected_frame().read_register("cr3"))
        if len(words) == 2:
            spaces = [p["Space"] for p in processes() if str(int(p["PID"])) == words[1] and int(p["Space"])]
            if not spaces:
                raise gdb.GdbError(f"there is no process {words[1]}: `procs` lists them")
            table = int(spaces[0]["tables"]["root"])

        for name, shift in (("PML4", 39), ("PDPT", 30), ("PD", 21), ("PT", 12)):
            table, index = table & FRAME_BITS, addr >> shift & 511
            entry = int.from_bytes(read(DIRECT_MAP + table + 8 * index, 8), "little")
            flags = " ".join(flag for bit, flag in FLAGS.items() if entry >> bit & 1)
            print(f"{name:4} at {table:#x}, index {index:3}: {entry:#018x} {flags}")
            if not entry & 1:
                print(f"{addr:#x} is in swap slot {entry >> 12}" if entry else f"{addr:#x} has no page: a touch would fault")
                return
            if shift == 12 or entry >> 7 & 1:
                print(f"{addr:#x} is at physical address {(entry & FRAME_BITS) + addr % 2**shift:#x}")
                return
            table = entry


Processes("procs", gdb.COMMAND_USER)
Walk("walk", gdb.COMMAND_USER)
