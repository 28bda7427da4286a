# Prometheus alert rules for Tidemark's workers: see docs/monitoring.md. They assume a scrape job named tidemark.
# Every worker of a system reports the same figures from the stores, so the rules take the greatest and not the sum.
groups:
  - name: tidemark
    rules:
      - alert: TidemarkWorkerDown
        expr: up{job="tidemark"} == 0 or absent(up{job="tidemark"})
        for: 5m
        labels: { severity: critical }
        annotations: { summary: 'A worker gives no answer. Its work waits, or goes to the others.' }

      - alert: TidemarkServerDown
        expr: tidemark_server_up == 0
        for: 5m
        labels: { severity: critical }
        annotations: { summary: '{{ $labels.instance }} cannot reach {{ $labels.server }}. Run `tidemark doctor`.' }

      - alert: TidemarkMetricsMissing
        expr: tidemark_reading_ok == 0
        for: 15m
        labels: { severity: warning }
        annotations: { summary: "The {{ $labels.reading }} metrics cannot be read. The worker's log says why." }

      - alert: TidemarkActivitiesFailing
        expr: sum by (deployment, system) (rate(tidemark_activity_failures_total[5m])) > 0
        for: 15m
        labels: { severity: warning }
        annotations: { summary: 'A step of {{ $labels.system }} keeps failing. `tidemark status ID` says why.' }

      - alert: TidemarkWorkflowFailed
        expr: max by (deployment, system) (tidemark_failed_workflows) > 0
        labels: { severity: warning }
        annotations: { summary: 'A workflow of {{ $labels.system }} has failed. See `tidemark list`.' }

      - alert: TidemarkConsumerBehind
        expr: max by (deployment, group) (min_over_time(tidemark_consumer_lag_messages[30m])) > 1000
        for: 30m
        labels: { severity: warning }
        annotations: { summary: '{{ $labels.group }} does not catch up. Add workers before Kafka drops messages.' }

      # A late unit is old from the start, and waits up to an hour for the sweep.
      - alert: TidemarkArchiveBehind
        expr: max by (deployment) (tidemark_archive_backlog_age_seconds) > 2 * 3600
        for: 90m
        labels: { severity: critical }
        annotations: { summary: 'A unit has been due for {{ $value | humanizeDuration }}. See `tidemark status`.' }

      - alert: TidemarkUnitsNotArchived
        expr: max by (deployment) (tidemark_archive_failed_units) > 0
        for: 5m
        labels: { severity: warning }
        annotations: { summary: 'Units were set aside. See `tidemark archive failed`.' }

      # Each day's purge has until midnight, so two of them can finish almost 48 hours apart.
      - alert: TidemarkPurgeOverdue
        expr: time() - max by (deployment) (tidemark_purge_finished_timestamp_seconds > 0) > 48 * 3600
        for: 1h
        labels: { severity: warning }
        annotations: { summary: 'No purge has finished in two days. See `tidemark purge report`.' }

      - alert: TidemarkPurgeNeverFinished
        expr: max by (deployment) (tidemark_purge_finished_timestamp_seconds) == 0
        for: 48h
        labels: { severity: warning }
        annotations:
          { summary: 'The first purge began two days ago, and none has finished. See `tidemark purge report`.' }

      - alert: TidemarkVaultDamaged
        expr: max by (deployment) (tidemark_purge_kept_units{reason="segmentDamaged"}) > 0
        labels: { severity: critical }
        annotations: { summary: 'The purge met a missing or damaged segment. Run `tidemark vault verify`.' }

      - alert: TidemarkImportStalled
        expr: max by (deployment) (tidemark_import_stalled_jobs) > 0
        for: 5m
        labels: { severity: warning }
        annotations: { summary: 'An import waits for a processor. See `tidemark import jobs`.' }

      - alert: TidemarkSettingsWaiting
        expr: max by (deployment) (tidemark_settings_waiting_changes) > 0
        for: 15m
        labels: { severity: warning }
        annotations: { summary: 'Changes wait for capture. See `tidemark settings status`.' }

      - alert: TidemarkDeadLetters
        expr: max by (deployment) (tidemark_settings_dead_letters) > 0
        labels: { severity: warning }
        annotations: { summary: 'Capture gave up on changes. See `tidemark settings dead-letters`.' }

      - alert: TidemarkReplicaDiffers
        expr: max by (deployment, type, replica) (tidemark_replica_differences) > 0
        labels: { severity: warning }
        annotations: { summary: '{{ $labels.type }} differs in {{ $labels.replica }}. See `tidemark replica report`.' }
