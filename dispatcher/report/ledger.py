from dispatcher.report.time_use import TimeUse as Ledger

__all__ = ["Ledger"]
