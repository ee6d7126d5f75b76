"""Puts a ready RoundingSat binary into the image. Arguments: source, SHA-256, destination."""

import hashlib
import sys
import urllib.request
from pathlib import Path


def read(source: str) -> bytes:
    if source.startswith(("https://", "http://")):
        with urllib.request.urlopen(source, timeout=120) as response:
            return bytes(response.read())
    return (Path(__file__).parent / source.removeprefix("docker/")).read_bytes()


def main(source: str, checksum: str, destination: str) -> None:
    if not source and not checksum:
        print("This image lacks RoundingSat. To add it, set ROUNDINGSAT and ROUNDINGSAT_SHA256.")
        return
    if not source or not checksum:
        sys.exit("ROUNDINGSAT and ROUNDINGSAT_SHA256 go together. Set both as build arguments.")
    try:
        binary = read(source)
    except OSError as error:
        sys.exit(f"Cannot read {source}: {error}. Give an address, or a file in docker/.")
    if (actual := hashlib.sha256(binary).hexdigest()) != checksum.lower():
        sys.exit(f"{source} has SHA-256 {actual}, not {checksum}. Check where it came from.")
    Path(destination).write_bytes(binary)
    Path(destination).chmod(0o755)


if __name__ == "__main__":
    main(*sys.argv[1:])
