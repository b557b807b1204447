"""Commands for gdb that look inside Tidemark, and gdb's side of the protocol with the proxy (see debugger.go)."""

from __future__ import annotations

import re

import gdb

FRAME_BITS: int = 0x000FFFFFFFFFF000
PAGE_SHIFT: int = 12
TABLE_SIZE: int = 512
ENTRY_SIZE: int = 8
PRESENT: int = 1 << 0
LARGE: int = 1 << 7
FLAGS: dict[int, str] = {0: "present", 1: "writable", 2: "user", 5: "accessed", 6: "dirty", 7: "large", 63: "no-execute"}
LEVELS: dict[str, int] = {"PML4": 39, "PDPT": 30, "PD": 21, "PT": PAGE_SHIFT}  # where each one's index starts in an address
CR0_PAGING: int = 1 << 31
RING_BITS: int = 3  # of CS
LOCK_HELD: int = 1 << 31


def monitor(command: str) -> str:
    """Give a command to the proxy, which passes unknown commands on to QEMU."""
    return gdb.execute("monitor " + command, to_string=True) or ""


def is_stopped() -> bool:
    thread = gdb.selected_thread()
    return thread is not None and thread.is_stopped()


def register(name: str) -> int:
    return int(gdb.newest_frame().read_register(name))


def require_boot() -> None:
    if not is_stopped():
        raise gdb.GdbError("there is no stopped machine to look at")
    if not register("cr0") & CR0_PAGING:
        raise gdb.GdbError("the machine has not booted, so it has no page tables or processes: set a breakpoint and continue")


def kernel() -> gdb.Value:
    """Return the pointer to the proc.Kernel, which is nil early in booting."""
    return gdb.parse_and_eval("'main.running'")


def elements(go_slice: gdb.Value) -> list[gdb.Value]:
    return [go_slice["array"][i] for i in range(int(go_slice["len"]))]


def processes() -> list[gdb.Value]:
    require_boot()
    if not int(kernel()):
        raise gdb.GdbError("the kernel has no processes yet: set a breakpoint and continue")
    return elements(kernel()["processes"])


def name_of(process: gdb.Value) -> str:
    return process["name"]["str"].string(errors="replace", length=int(process["name"]["len"]))


def root_of(space: gdb.Value) -> int:
    return int(space["tables"]["root"]) & FRAME_BITS


def next_space(process: gdb.Value) -> gdb.Value | None:
    """Return the address space that exec is building for a process. It uses the process's settings, and no process has it yet."""
    taken = {int(p["AddressSpace"]) for p in processes()}
    for space in elements(kernel()["Config"]["Memory"]["addressSpaces"]["items"]):
        if not int(space) or int(space) in taken:
            continue
        if int(space["settings"]) == int(process["Settings"].address) and int(space["refs"]) and root_of(space):
            return space
    return None


def tables_of(process: gdb.Value) -> dict[str, int]:
    """Return a process's top-level page tables, keyed by the heading to print. During exec there may be two."""
    pid, old, new = int(process["PID"]), process["AddressSpace"], next_space(process)
    if new is None:
        return {"": root_of(old)} if int(old) else {}
    tables = {}
    if int(old):
        tables[f"Process {pid} is in exec. Its old address space:"] = root_of(old)
    tables[f"The address space that exec is building for process {pid}:"] = root_of(new)
    return tables


def cpu_variable(name: str) -> gdb.Value:
    return gdb.parse_and_eval(f"'tidemark/kernel/cpu.{name}'")


def selected_cpu() -> int:
    """Return the kernel's number for the CPU that gdb is looking at. To gdb each is a thread, counted from 1."""
    return gdb.selected_thread().num - 1


def is_in_kernel() -> bool:
    """Report whether the selected CPU is the one that is running the kernel's Go code."""
    if register("cs") & RING_BITS:
        return False
    if int(cpu_variable("cpuCount")) == 1:
        return True
    return bool(int(cpu_variable("lockWord")["v"]) & LOCK_HELD) and int(cpu_variable("current")["smpState"]["id"]) == selected_cpu()


def current_tables() -> dict[str, int]:
    """Return the page tables of the current process. The kernel loads CR3 only when it returns to user mode."""
    loaded = {"": register("cr3") & FRAME_BITS}
    if not is_in_kernel() or not int(kernel()) or not int(kernel()["current"]):
        return loaded
    process = kernel()["current"]["Process"]
    tables = tables_of(process) or loaded
    if "" in tables and tables != loaded:
        return {f"The address space of process {int(process['PID'])}, which is not yet in CR3:": tables[""]}
    return tables


def address_of(expression: str) -> int:
    try:
        # From gdb 16 on, the expression `main` is the kernel's Go package, which has no address.
        symbol = gdb.lookup_global_symbol(expression, gdb.SYMBOL_FUNCTION_DOMAIN) if hasattr(gdb, "SYMBOL_FUNCTION_DOMAIN") else None
        value = symbol.value() if symbol else gdb.parse_and_eval(expression)
        if value.type.code in (gdb.TYPE_CODE_FUNC, gdb.TYPE_CODE_ARRAY):
            value = value.address
        return int(value) % 2**64
    except gdb.error as error:
        raise gdb.GdbError(str(error)) from None  # gdb shows this kind as a plain message


def physical_word(addr: int) -> int:
    _, _, word = monitor(f"xp /1gx {addr:#x}").partition(":")
    return int(word, 16)


def walk(table: int, addr: int) -> None:
    for name, shift in LEVELS.items():
        index = (addr >> shift) % TABLE_SIZE
        entry = physical_word(table + ENTRY_SIZE * index)
        flags = " ".join(flag for bit, flag in FLAGS.items() if entry >> bit & 1)
        print(f"{name:4} at {table:#x}, index {index:3}: {entry:#018x} {flags}")
        if not entry:
            print(f"{addr:#x} has no page-table entry: an access would cause a page fault")
            return
        if not entry & PRESENT:
            print(f"{addr:#x} is in swap slot {entry >> PAGE_SHIFT}")
            return
        if shift == PAGE_SHIFT or entry & LARGE:
            print(f"{addr:#x} is at physical address {(entry & FRAME_BITS) + addr % 2**shift:#x}")
            return
        table = entry & FRAME_BITS


class Processes(gdb.Command):
    """List Tidemark's processes: procs"""

    def invoke(self, argument: str, from_tty: bool) -> None:
        rows = processes()
        print(f"{'PID':>5} {'THREADS':>7} {'BREAK':>14} {'RESIDENT':>8} {'CR3':>11} NAME")
        for p in rows:
            brk, resident, root = 0, 0, 0
            if int(p["AddressSpace"]):
                space = p["AddressSpace"]
                brk, resident, root = int(space["brk"]), int(space["resident"]), root_of(space)
            print(f"{int(p['PID']):5} {int(p['threads']['len']):7} {brk:#14x} {resident:8} {root:#11x} {name_of(p)}")


class CPUs(gdb.Command):
    """Show what each CPU is doing, and whose address space it has loaded: cpus"""

    def invoke(self, argument: str, from_tty: bool) -> None:
        owners = {root_of(p["AddressSpace"]): f"{name_of(p)}[{int(p['PID'])}]" for p in processes() if int(p["AddressSpace"])}
        chosen = gdb.selected_thread()
        frame = gdb.selected_frame()
        print(f"CPU THREAD {'STATE':16} {'CR3':>11} ADDRESS SPACE")
        try:
            for thread in sorted(gdb.selected_inferior().threads(), key=lambda each: each.num):
                thread.switch()
                root = register("cr3") & FRAME_BITS
                print(f"{selected_cpu():3} {thread.num:6} {self.state():16} {root:#11x} {owners.get(root, '-')}")
        finally:
            chosen.switch()
            frame.select()

    def state(self) -> str:
        if register("cs") & RING_BITS:
            return "in user mode"
        if is_in_kernel():
            return "in the kernel"
        return "idle or waiting"


class Walk(gdb.Command):
    """Translate an address through the current page tables, or those of process PID: walk ADDRESS [PID]"""

    def invoke(self, argument: str, from_tty: bool) -> None:
        words = gdb.string_to_argv(argument)
        if len(words) not in (1, 2):
            raise gdb.GdbError("usage: walk ADDRESS [PID]")
        require_boot()
        addr = address_of(words[0])
        tables = current_tables() if len(words) == 1 else self.tables_for(words[1])
        for heading, table in tables.items():
            if heading:
                print(heading)
            walk(table, addr)

    def tables_for(self, pid: str) -> dict[str, int]:
        candidates = processes()
        if int(kernel()["first"]):  # it is not listed until its program is loaded
            candidates.append(kernel()["first"])
        for process in candidates:
            if str(int(process["PID"])) == pid:
                tables = tables_of(process)
                if not tables:
                    raise gdb.GdbError(f"process {pid} has no address space")
                return tables
        raise gdb.GdbError(f"there is no process {pid}: `procs` lists them")


class Follow(gdb.Command):
    """Choose whether a step follows a program into the kernel, at a system call or a page fault: follow kernel on|off"""

    def invoke(self, argument: str, from_tty: bool) -> None:
        words = argument.split()
        if words not in (["kernel", "on"], ["kernel", "off"]):
            raise gdb.GdbError("usage: follow kernel on|off")
        monitor("tidemark-follow " + words[1])
        print("Steps follow a program into the kernel." if words[1] == "on" else "Steps stay in the program.")


def send_breakpoints(deleted: gdb.Breakpoint | None = None) -> None:
    """Tell the proxy where the user's breakpoints are. The proxy cannot otherwise tell them from those that next and finish set."""
    if not is_stopped():
        return
    listing = gdb.execute("info breakpoints", to_string=True) or ""
    enabled = re.findall(r"^(\d+)\S* .*?\by +(0x[0-9a-f]+)", listing, re.MULTILINE)
    addresses = [addr for number, addr in enabled if deleted is None or int(number) != deleted.number]
    monitor("tidemark-breakpoints " + " ".join(addresses))


def explain_refusal() -> None:
    """Say why the last command could not reach some memory. gdb's protocol has no room for a reason."""
    if is_stopped():
        reason = monitor("tidemark-refusal")
        if reason:
            print(reason)


def send_cpu() -> None:
    """Tell the proxy which CPU the user's next command is for."""
    if is_stopped():
        monitor(f"tidemark-cpu {gdb.selected_thread().num}")


Processes("procs", gdb.COMMAND_USER)
CPUs("cpus", gdb.COMMAND_USER)
Walk("walk", gdb.COMMAND_USER)
Follow("follow", gdb.COMMAND_USER)
gdb.events.breakpoint_created.connect(lambda _: send_breakpoints())
gdb.events.breakpoint_modified.connect(lambda _: send_breakpoints())
gdb.events.breakpoint_deleted.connect(send_breakpoints)
gdb.events.before_prompt.connect(explain_refusal)
gdb.events.before_prompt.connect(send_cpu)
send_breakpoints()
gdb.execute("handle all stop print", to_string=True)  # the proxy reports a signal only when it kills
