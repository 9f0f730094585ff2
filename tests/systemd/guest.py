"""A Debian machine under qemu, with no network, and a root shell on it by way of qemu's agent."""

import base64
import hashlib
import json
import os
import socket
import subprocess
import time
from pathlib import Path

BUILDER = Path(__file__).with_name("build-guest")
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache"), "ovro-dispatcher")

PATIENCE_S = 3600  # emulation is some twenty times slower than the machine itself


def image() -> Path:
    """The folder with the guest's disk, which is built once for each version of the builder."""
    folder = CACHE / f"guest-{hashlib.sha256(BUILDER.read_bytes()).hexdigest()[:12]}"
    if not (folder / "disk").exists():
        as_root = [] if os.geteuid() == 0 else ["sudo"]
        subprocess.run([*as_root, BUILDER, folder], check=True)
    return folder


class Guest:
    """Nothing that it writes outlives it. ``second_disk`` is its /dev/vdb."""

    def __init__(self, image: Path, second_disk: Path, directory: Path) -> None:
        self.console = directory / "console.log"
        self._agent = directory / "agent"
        options = {
            "-accel": os.environ.get("ACCEL", "tcg"),
            "-cpu": "Nehalem",  # the oldest that numpy runs on, and so the quickest to emulate
            "-smp": "1",
            "-m": "3G",
            "-nic": "none",
            "-display": "none",
            "-serial": f"file:{self.console}",
            "-kernel": image / "kernel",
            "-initrd": image / "initrd",
            "-append": "root=/dev/vda rw console=ttyS0 mitigations=off",
            "-chardev": f"socket,id=agent,path={self._agent},server=on,wait=off",
        }
        command = ["qemu-system-x86_64", "-nodefaults", *sum(options.items(), ())]
        for disk in (image / "disk", second_disk):
            command += ["-drive", f"file={disk},format=raw,if=virtio,snapshot=on"]
        command += ["-device", "virtio-serial"]
        command += ["-device", "virtserialport,chardev=agent,name=org.qemu.guest_agent.0"]
        self._qemu = subprocess.Popen(command, stdin=subprocess.DEVNULL)

    def close(self) -> None:
        self._qemu.kill()
        self._qemu.wait()

    def comes_up(self, within_s: float) -> bool:
        deadline = time.monotonic() + within_s
        while self._qemu.poll() is None and time.monotonic() < deadline:
            try:
                self._ask("guest-ping", patience_s=2)
            except OSError:
                time.sleep(1)
            else:
                return True
        return False

    def attempt(self, script: str) -> subprocess.CompletedProcess[str]:
        """Run a script in /srv, to its end or its first failure, with its errors in its output."""
        arguments = ["-lec", f"exec 2>&1\ncd /srv\n{script}"]
        pauses_s = iter((0.3, 0.5, 1, 1))  # each question costs the guest time
        started = self._ask("guest-exec", path="/bin/sh", arg=arguments, **{"capture-output": True})
        while not (status := self._ask("guest-exec-status", **started))["exited"]:
            time.sleep(next(pauses_s, 3))
        output = base64.b64decode(status.get("out-data", "")).decode(errors="replace")
        return subprocess.CompletedProcess(script, status.get("exitcode", -1), output.strip())

    def run(self, script: str) -> str:
        done = self.attempt(script)
        assert done.returncode == 0, f"{script}\n{done.stdout}"
        return done.stdout

    def wait_until(self, script: str) -> str:
        """Repeat a script until it succeeds."""
        deadline = time.monotonic() + PATIENCE_S / 4
        while (done := self.attempt(script)).returncode:
            assert time.monotonic() < deadline, f"gave up waiting for {script}\n{done.stdout}"
            time.sleep(5)
        return done.stdout

    def reboot(self) -> None:
        boot_id = self.run("cat /proc/sys/kernel/random/boot_id")
        self.run("systemd-run --on-active=2 --timer-property=AccuracySec=1 systemctl reboot")
        while self.comes_up(within_s=5):
            time.sleep(1)
        assert self.comes_up(PATIENCE_S), self.console.read_text()
        assert self.run("cat /proc/sys/kernel/random/boot_id") != boot_id

    def _ask(self, command: str, patience_s: float = 120, **arguments: object) -> dict:
        """The id tells this answer from a late one to an earlier question."""
        question = {"execute": command, "arguments": arguments, "id": time.monotonic_ns()}
        with socket.socket(socket.AF_UNIX) as channel:
            channel.settimeout(patience_s)
            channel.connect(str(self._agent))
            channel.sendall(json.dumps(question).encode() + b"\n")
            for answer in map(json.loads, channel.makefile("rb")):
                if answer.get("id") == question["id"]:
                    assert "error" not in answer, answer
                    return answer["return"]
        raise ConnectionError("qemu has gone")
