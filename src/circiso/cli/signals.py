"""Every way of being told to quit acts as Ctrl-C does, and so leaves the bench safe."""

import signal
import sys
import time

# Windows ends the process when its handler of a closed window returns, or after 5 s.
_CLOSING_S = 30.0
_CTRL_BREAK_EVENT, _STD_INPUT_HANDLE = 1, -10

# Windows holds only the addresses of its handlers.
_handlers: list[object] = []


def quit_as_interrupt() -> None:
    """From now on these raise KeyboardInterrupt: a kill, a hang-up, Ctrl-Break, a closed window."""
    for name in ("SIGTERM", "SIGHUP", "SIGBREAK"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) != signal.SIG_IGN:
            signal.signal(getattr(signal, name), signal.default_int_handler)
    if sys.platform == "win32":
        import ctypes
        from ctypes import wintypes

        kernel = ctypes.WinDLL("kernel32")
        kernel.GetStdHandle.restype = wintypes.HANDLE

        def on_console_event(event: int) -> bool:
            # Of all signals, only this one ends a sleep or a wait for the keyboard.
            signal.raise_signal(signal.SIGINT)
            # A wait for piped input ends for no signal.
            kernel.CancelIoEx(wintypes.HANDLE(kernel.GetStdHandle(_STD_INPUT_HANDLE)), None)
            if event > _CTRL_BREAK_EVENT:
                time.sleep(_CLOSING_S)
            return True

        _handlers.append(ctypes.WINFUNCTYPE(wintypes.BOOL, wintypes.DWORD)(on_console_event))
        kernel.SetConsoleCtrlHandler(_handlers[-1], True)
