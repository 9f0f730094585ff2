import socket

from dispatcher.daemon.systemd import notify


def test_no_status_text_makes_a_datagram_that_systemd_would_drop(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NOTIFY_SOCKET", "notify")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind("notify")
        for reason in ("\u200b" * 1000, "🔭" * 2000):
            notify(WATCHDOG=1, STATUS=f"paused: {reason}")
            datagram = systemd.recv(1 << 16)
            assert datagram.decode().startswith("WATCHDOG=1\nSTATUS=paused: ")
            assert len(datagram) <= 4096
