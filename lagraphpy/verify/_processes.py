"""Starting a program so that it can be ended together with all that it has started."""

from __future__ import annotations

import ctypes
import os
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from typing import Any

if sys.platform == "win32":
    _CREATE_SUSPENDED = 4
    _kernel32, _ntdll = ctypes.WinDLL("kernel32"), ctypes.WinDLL("ntdll")
    _kernel32.CreateJobObjectW.restype = ctypes.c_void_p

    def find_program(name: str) -> str | None:
        """The file that a name stands for. Before Python 3.12, `which` completes no path."""
        return shutil.which(name) or shutil.which(f"{name}.exe")

    class ProcessTree:
        """A process in a job object, which its descendants are in too."""

        def __init__(self, words: list[str], **options: Any) -> None:
            # Windows itself would find no batch file, and start none whose path has a slash.
            program = os.path.normpath(find_program(words[0]) or words[0])
            self.root = subprocess.Popen(
                [program, *words[1:]], creationflags=_CREATE_SUSPENDED, **options
            )
            handle = ctypes.c_void_p(int(self.root._handle))  # type: ignore[attr-defined]
            self._job = ctypes.c_void_p(_kernel32.CreateJobObjectW(None, None))
            _kernel32.AssignProcessToJobObject(self._job, handle)
            _ntdll.NtResumeProcess(handle)

        def kill(self) -> None:
            """End whatever is left of them."""
            _kernel32.TerminateJobObject(self._job, 1)
            _kernel32.CloseHandle(self._job)
            with suppress(PermissionError):
                self.root.kill()  # in case it was not let into the job

else:

    def find_program(name: str) -> str | None:
        """The file that a name stands for."""
        return shutil.which(name)

    class ProcessTree:
        """A process that leads a session, which its descendants are in too."""

        def __init__(self, words: list[str], **options: Any) -> None:
            self.root = subprocess.Popen(words, start_new_session=True, **options)

        def kill(self) -> None:
            """End whatever is left of them."""
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.root.pid, signal.SIGKILL)
                self.root.kill()
