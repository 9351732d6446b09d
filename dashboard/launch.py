"""The `hemoplan` command. Streamlit is slow to import, so only opening the dashboard loads it."""

from engine import cli


def open_dashboard(host: str, port: int | None, open_browser: bool) -> None:
    from dashboard.server import serve

    serve(host, port, open_browser)


def main() -> None:
    cli.main(open_dashboard)


if __name__ == "__main__":
    main()
