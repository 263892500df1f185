"""What a factory and a district-heating utility each gain from a heat contract.

case = heatpact.load("case.yaml")
heatpact.run(case).summary
"""

__version__ = "0.1.0"


def _attach() -> None:
    """The stub lists the names. Each is imported on first use, so that the command starts without any wait."""
    import lazy_loader

    globals().update(
        zip(("__getattr__", "__dir__", "__all__"), lazy_loader.attach_stub(__name__, __file__), strict=True)
    )


def __getattr__(name: str) -> object:
    _attach()
    return globals()[name] if name == "__all__" else __getattr__(name)


def __dir__() -> list[str]:
    _attach()
    return __dir__()
