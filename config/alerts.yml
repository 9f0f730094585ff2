# Example Prometheus alert rules. Scrape the console as job "dispatcher":
#
#   rule_files: [alerts.yml]
#   scrape_configs:
#     - job_name: dispatcher
#       static_configs: [{targets: ["127.0.0.1:8040"]}]
#
# "page" is for what stops observing and will not mend itself; "ticket" can wait for the morning.
groups:
  - name: dispatcher
    rules:
      - alert: DispatcherConsoleDown
        expr: up{job="dispatcher"} == 0
        for: 5m
        labels: {severity: ticket}
        annotations:
          summary: The console does not answer, so no other alert here can fire.

      - alert: DispatcherSilent
        expr: dispatcher_up == 0
        for: 3m
        labels: {severity: page}
        annotations:
          summary: The dispatcher or its broker is down. Run `dispatcher doctor`.

      - alert: DispatcherFault
        expr: dispatcher_state{state="fault"} == 1
        for: 10m
        labels: {severity: page}
        annotations:
          summary: A fault has stopped observing. Run `dispatcher status`.

      - alert: DispatcherAlarm
        expr: dispatcher_alarms > 0
        for: 15m
        labels: {severity: ticket}
        annotations:
          summary: "The alarm {{ $labels.kind }} stands. docs/reference/events.md says what to do."

      - alert: DispatcherMeasuresNothing
        expr: >
          increase(dispatcher_scans_total{outcome="ok"}[1h]) == 0
          and ignoring (outcome, state) min_over_time(dispatcher_state{state="observing"}[1h]) == 1
        for: 30m
        labels: {severity: page}
        annotations:
          summary: The state is observing, yet no scan has succeeded for over an hour.

      - alert: DispatcherRestarting
        expr: resets(dispatcher_uptime_seconds[1h]) > 3
        labels: {severity: ticket}
        annotations:
          summary: The dispatcher keeps restarting. Read `journalctl -u dispatcher`.

      - alert: DispatcherLeftStopped
        expr: dispatcher_state{state=~"paused|manual"} == 1
        for: 12h
        labels: {severity: ticket}
        annotations:
          summary: "The state has been {{ $labels.state }} for 12 hours. Was it forgotten?"

      - alert: DispatcherFallingBehind
        expr: dispatcher_overdue_sources / dispatcher_sources > 0.5
        for: 3d
        labels: {severity: ticket}
        annotations:
          summary: Half the list has been overdue for three days. Run `dispatcher report`.

      - alert: DispatcherUncalibrated
        expr: min without (source) (dispatcher_calibrator_age_seconds) > 2 * 86400
        labels: {severity: ticket}
        annotations:
          summary: No flux calibrator has been measured for two days.
