# Expects the services to be scraped under job names that start with "navhealth".
groups:
  - name: navhealth-constellation
    rules:
      - alert: GpsCarrierUnhealthy
        # A signal that is not yet in service is unhealthy by design.
        expr: max by (prn, carrier) (navhealth_carrier_outage{kind!="pre_operational"}) == 1
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: PRN {{ $labels.prn }} is unhealthy on {{ $labels.carrier }}.

      - alert: NavhealthDataStale
        expr: min by (job) (navhealth_data_age_seconds) > 120
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: The newest observation is {{ $value | humanizeDuration }} old, so the present is unknown.

      - alert: NavhealthSourceDisconnected
        expr: navhealth_source_connected == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: The source of station {{ $labels.station }} is not connected.

      - alert: NavhealthFilesUnreadable
        expr: navhealth_source_bad_files > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: '{{ $value }} files of station {{ $labels.station }} could not be read.'

      - alert: NavhealthStationsFileRefused
        expr: navhealth_stations_file_ok == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.instance }} has refused an edit of its stations file, and runs on the one before.'

      - alert: NavhealthFramesFailing
        expr: >-
          sum by (signal) (rate(navhealth_frame_failures_total[10m]))
          / sum by (signal) (rate(navhealth_frames_total[10m])) > 0.1
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: '{{ $value | humanizePercentage }} of {{ $labels.signal }} frames fail their CRC or parity.'

  - name: navhealth-services
    rules:
      - alert: NavhealthServiceDown
        expr: up{job=~"navhealth.*"} == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.instance }} cannot be scraped.'

      - alert: NavhealthDatabaseUnreachable
        expr: navhealth_database_up == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.instance }} cannot reach PostgreSQL.'

      - alert: NavhealthProjectionStalled
        expr: max by (job) (navhealth_projection_stalled) == 1
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: No projection is running or it cannot commit, so the present is unknown.

      - alert: NavhealthConsumerLagging
        # Every instance reports the whole group's lag.
        expr: sum(max by (partition) (navhealth_consumer_lag)) > 10000
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: The projection is {{ $value }} messages behind Kafka.

      - alert: NavhealthMessagesLost
        # By the time of the finding, since the count is often there from a service's first scrape.
        expr: time() - max(navhealth_last_gap_timestamp_seconds > 0) < 86400
        labels: { severity: critical }
        annotations:
          summary: Kafka deleted observations before they were read. GET /v1/gaps says when they were published.

      - alert: NavhealthOutboxLagging
        expr: max(min_over_time(navhealth_outbox_lag[5m])) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: Transitions are waiting to be published to Kafka.

      - alert: NavhealthDeadLetters
        expr: sum(increase(navhealth_dead_letters_total[15m])) > 0
        labels: { severity: warning }
        annotations:
          summary: Messages that could not be read went to the dead-letter topic.

      - alert: NavhealthWebhookFailing
        # A call stays in the backlog until it is delivered, and every instance reports the whole of it.
        expr: max(min_over_time(navhealth_webhook_backlog[5m])) > 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: Alerts are not reaching a webhook. `navhealth webhooks` says which, and why.

      - alert: NavhealthSpooling
        expr: navhealth_spool_bytes > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.instance }} cannot deliver, and is spooling to disk.'

      - alert: NavhealthSpoolNearlyFull
        expr: navhealth_spool_bytes / navhealth_spool_limit_bytes > 0.8
        labels: { severity: critical }
        annotations:
          summary: The spool of {{ $labels.instance }} is {{ $value | humanizePercentage }} full.

      - alert: NavhealthRequestsFailing
        expr: >-
          sum by (job) (rate(navhealth_http_request_duration_seconds_count{status=~"5..", route!="/readyz"}[5m]))
          / sum by (job) (rate(navhealth_http_request_duration_seconds_count[5m])) > 0.05
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: '{{ $value | humanizePercentage }} of requests to {{ $labels.job }} fail.'
