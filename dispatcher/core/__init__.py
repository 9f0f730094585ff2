"""The state machine: reports and requests in; commands, records and events out."""
