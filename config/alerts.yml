# Alert rules for a site that runs Prometheus. `dispatcher notify` needs none of this.
# Scrape the console as the job "dispatcher":
#
#   rule_files: [alerts.yml]
#   scrape_configs:
#     - job_name: dispatcher
#       static_configs: [{targets: ["127.0.0.1:8040"]}]
#
# Only a Prometheus on another machine can report that the dispatcher's host has died.
# "page" is for what stops observing and will not mend itself; "ticket" can wait for the morning.
# The runbook gives the next step for each alarm.
groups:
  - name: dispatcher
    rules:
      - alert: DispatcherConsoleDown
        expr: up{job="dispatcher"} == 0 or absent(up{job="dispatcher"})
        for: 5m
        labels: {severity: page}
        annotations:
          summary: The console does not answer. Its host may be dead, and no other alert can fire.

      # These two count time within a window, so that a fault that comes and goes still pages.
      - alert: DispatcherSilent
        expr: avg_over_time(dispatcher_up[5m]) < 0.5
        for: 1m
        labels: {severity: page}
        annotations:
          summary: The dispatcher or its broker is down. Run `dispatcher doctor`.

      - alert: DispatcherFault
        expr: avg_over_time(dispatcher_stopped[10m]) > 0.4 unless max_over_time(dispatcher_held[2m]) == 1
        for: 1m
        labels: {severity: page}
        annotations:
          summary: An alarm has stopped observing. Run `dispatcher status`.

      - alert: DispatcherMeasuresNothing
        expr: dispatcher_alarms{kind="observing.stalled"} > 0
        labels: {severity: page}
        annotations:
          summary: No flux scan has succeeded for an hour, and nothing excuses that.

      - alert: DispatcherNotStarting
        expr: min_over_time(dispatcher_state{state="starting"}[5m]) == 1
        for: 15m
        labels: {severity: page}
        annotations:
          summary: The dispatcher does not finish starting. Read `journalctl -u dispatcher`.

      - alert: DispatcherAlarm
        expr: dispatcher_alarms > 0
        for: 15m
        labels: {severity: ticket}
        annotations:
          summary: "The alarm {{ $labels.kind }} stands. The runbook says what to do."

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

      - alert: DispatcherTimingDiffers
        expr: dispatcher_timing_differs == 1
        for: 1h
        labels: {severity: ticket}
        annotations:
          summary: "The dish's {{ $labels.name }} is not as configured. Check the dish, then [timing]."

      # These two look back an hour, so that a restart does not begin their long waits again.
      - alert: DispatcherFallingBehind
        expr: last_over_time(dispatcher_overdue_sources[1h]) / last_over_time(dispatcher_sources[1h]) > 0.5
        for: 3d
        labels: {severity: ticket}
        annotations:
          summary: Half the list has been overdue for three days. Run `dispatcher report`.

      # A calibrator that was never measured has no age, so this asks for a recent one instead.
      - alert: DispatcherUncalibrated
        expr: >
          max_over_time(dispatcher_calibrators[1h]) > 0
          unless ignoring (source) last_over_time(dispatcher_calibrator_age_seconds[1h]) < 86400
        for: 1d
        labels: {severity: ticket}
        annotations:
          summary: No flux calibrator has been measured for two days, or in the first day.
