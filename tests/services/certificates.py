"""An authority of the tests' own, and a certificate from it."""

import shutil
import subprocess

import pytest


def issue(folder, name="IP:127.0.0.1"):
    """Return the files of a new authority, of a certificate that it gives to `name`, and of that one's key."""
    if not shutil.which("openssl"):
        pytest.skip("The openssl program is not installed.")

    def make(stem, *options):
        command = ["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes"]
        command += ["-subj", f"/CN={stem}", "-keyout", f"{stem}.key", "-out", f"{stem}.pem", *options]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)

    make("authority", "-addext", "keyUsage=keyCertSign")
    signed = ["-CA", "authority.pem", "-CAkey", "authority.key"]
    make("server", *signed, "-addext", f"subjectAltName={name}", "-addext", "basicConstraints=CA:FALSE")
    return tuple(str(folder / file) for file in ("authority.pem", "server.pem", "server.key"))
