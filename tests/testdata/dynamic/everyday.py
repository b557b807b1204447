"""What everyday Python needs: child processes, an event loop, and modules that load libraries of their own."""
import asyncio
import ctypes
import importlib.util
import os
import sqlite3
import subprocess
import sys


async def shout(text):
    child = await asyncio.create_subprocess_exec("cat", stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    out, _ = await child.communicate(text.encode())
    return out.decode().upper()


async def main():
    print(*await asyncio.gather(shout("a"), asyncio.sleep(0.01, "b"), asyncio.to_thread(str, 3)))


print(subprocess.check_output([sys.executable, "-c", "print(6 * 7)"], text=True), end="")
asyncio.run(main())
print(ctypes.CDLL(None).abs(-5), *sqlite3.connect(":memory:").execute("select 1 + 1").fetchone())

# Python trusts a compiled module only if the time in its header is the source's.
with open(importlib.util.cache_from_source(subprocess.__file__), "rb") as compiled:
    stamp = int.from_bytes(compiled.read(12)[8:], "little")
print(stamp == int(os.stat(subprocess.__file__).st_mtime))
