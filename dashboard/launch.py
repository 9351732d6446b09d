"""The `hemoplan` command. Streamlit is slow to import, so only opening the dashboard loads it."""

from engine import cli


def open_dashboard(host: str, port: int | None, open_browser: bool) -> None:
    """Start the dashboard's server, and return when it stops."""
    from dashboard.server import serve

    serve(host, port, open_browser)


def main() -> None:
    """Run the `hemoplan` command."""
    cli.main(open_dashboard)


if __name__ == "__main__":
    main()
