# Example Prometheus alerts for a scrape job named insidequote. Tune the thresholds to your venue.
# The runbook is in docs/operating.md.
groups:
  - name: insidequote
    rules:
      - alert: VenueDown
        expr: up{job="insidequote"} == 0
        for: 15s
        labels: { severity: page }
        annotations: { summary: "The venue has stopped, or is recovering." }
      - alert: ShardStuck
        expr: timestamp(insidequote_heartbeat_time_seconds) - insidequote_heartbeat_time_seconds > 5
        labels: { severity: page }
        annotations: { summary: "The process answers, but its shard has stopped turning." }
      - alert: VenueRestarted
        expr: changes(insidequote_start_time_seconds[10m]) > 0
        labels: { severity: ticket }
        annotations: { summary: "The venue restarted. Read what it said about its recovery." }
      - alert: JournalFailing
        expr: insidequote_journal_failing == 1
        labels: { severity: page }
        annotations: { summary: "The journal cannot be written. The disk may be full." }
      - alert: JournalHoldsUpInput
        expr: rate(insidequote_journal_waits_total[1m]) > 0
        labels: { severity: page }
        annotations: { summary: "The disk is not keeping up, so input has to wait." }
      - alert: FeedStale
        expr: insidequote_channel_stale == 1 and on (instance) insidequote_session == 1
        for: 10s
        labels: { severity: page }
        annotations: { summary: "Quotes from {{ $labels.channel }} are not trusted." }
      - alert: FeedGap
        expr: increase(insidequote_channel_gaps_total[5m]) > 0
        labels: { severity: ticket }
        annotations: { summary: "{{ $labels.channel }} lost messages for good." }
      - alert: FeedOnOneLine
        expr: insidequote_channel_line_a_silent + insidequote_channel_line_b_silent == 1 and on (instance) insidequote_session == 1
        for: 1m
        labels: { severity: ticket }
        annotations: { summary: "A line of {{ $labels.channel }} is silent." }
      - alert: BookNearlyFull
        expr: insidequote_open_orders / insidequote_order_capacity > 0.8
        labels: { severity: page }
        annotations: { summary: "Orders will soon be rejected for want of room." }
      - alert: SlowReplies
        expr: histogram_quantile(0.99, rate(insidequote_latency_seconds_bucket[5m])) > 0.001
        for: 5m
        labels: { severity: ticket }
        annotations: { summary: "One reply in a hundred takes over a millisecond." }
      - alert: PortRejected
        expr: rate(insidequote_port_rejects_total[5m]) > 100
        labels: { severity: ticket }
        annotations: { summary: "Many orders of port {{ $labels.port }} are rejected." }
      - alert: LoginsRefused
        expr: increase(insidequote_refused_logins_total[5m]) > 20
        labels: { severity: ticket }
        annotations: { summary: "Someone keeps failing to log in." }
      - alert: CalendarRunsOut
        expr: insidequote_calendar_days_left <= 30
        labels: { severity: ticket }
        annotations: { summary: "Next year's holidays are not in the calendar." }
