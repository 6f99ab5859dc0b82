import { type Health, healthOf } from '@/analytics/overview';
import { intervalOf } from '@/ingest/polling/timing';
import { Outbox } from '@/store/backends/outbox';
import type { Store } from '@/store/store';
import type { Poll } from '@/store/systems/poll-log';

/** A system is unhealthy after this many intervals, and at least this long, with no good poll. */
const MISSED_POLLS = 5;
const LEAST_SILENCE_MS = 15 * 60_000;

const escaped = (label: string) => JSON.stringify(label);

export interface HealthReport {
  healthy: boolean;
  recorded: number;
  silent: number;
  /** With a cluster: the polls that wait for it, and how many systems' polls it has failed to take. */
  outbox?: { polls: number; oldestSeconds: number; stuck: number };
}

/** What an operator's monitoring asks: are polls arriving, and how is the process doing? */
export class Monitor {
  private readonly counters = new Map<string, number>();
  private readonly startedAt: number;
  private readonly outbox: Outbox;

  constructor(
    private readonly store: Store,
    private readonly now = Date.now,
  ) {
    this.startedAt = now();
    this.outbox = new Outbox(store);
  }

  countPoll(system: string, { outcome }: Poll): void {
    this.count(`rackwatch_polls_total{system=${escaped(system)},outcome="${outcome}"}`);
  }

  countRequest(port: string, status: number): void {
    this.count(`rackwatch_http_requests_total{port="${port}",status="${status}"}`);
  }

  health(): HealthReport {
    const systems = this.recorded();
    const silent = systems.filter(({ isSilent }) => isSilent).length;
    const backlogs = this.backlogs();
    const outbox = {
      polls: backlogs.reduce((sum, { polls }) => sum + polls, 0),
      oldestSeconds: backlogs.reduce((oldest, { seconds }) => Math.max(oldest, seconds), 0),
      stuck: backlogs.filter(({ isStuck }) => isStuck).length,
    };
    const healthy = silent === 0 && outbox.stuck === 0;
    return { healthy, recorded: systems.length, silent, ...(backlogs.length > 0 && { outbox }) };
  }

  /** In Prometheus's text format. */
  metrics(): string {
    const [systems, backlogs] = [this.recorded(), this.backlogs()];
    const family = (name: string, type: string, help: string, lines: string[]) => [
      `# HELP ${name} ${help}`,
      `# TYPE ${name} ${type}`,
      ...lines,
    ];
    const counter = (name: string, help: string) =>
      family(
        name,
        'counter',
        help,
        [...this.counters].filter(([key]) => key.startsWith(name)).map((entry) => entry.join(' ')),
      );
    const perSystem = <T extends { id: string }>(all: T[], name: string, help: string, value: (system: T) => number) =>
      family(
        name,
        'gauge',
        help,
        all.map((system) => `${name}{system=${escaped(system.id)}} ${value(system)}`),
      );
    const single = (name: string, type: string, help: string, value: number) =>
      family(name, type, help, [`${name} ${value}`]);
    const { user, system } = process.cpuUsage();
    return [
      ...counter('rackwatch_polls_total', 'Polls made by this process.'),
      ...counter('rackwatch_http_requests_total', 'Requests answered.'),
      ...perSystem(
        systems,
        'rackwatch_last_good_poll_timestamp_seconds',
        'When a poll last succeeded.',
        ({ goodAt }) => (goodAt ?? 0) / 1000,
      ),
      ...perSystem(systems, 'rackwatch_system_silent', '1 if good polls have stopped.', ({ isSilent }) =>
        Number(isSilent),
      ),
      ...perSystem(systems, 'rackwatch_system_frozen', '1 if the feed answers but no count changes.', ({ health }) =>
        Number(health === 'frozen'),
      ),
      ...perSystem(backlogs, 'rackwatch_outbox_polls', 'Polls that wait for the cluster.', ({ polls }) => polls),
      ...perSystem(backlogs, 'rackwatch_outbox_bytes', 'Their size on disk.', ({ id }) => this.outbox.bytes(id)),
      ...perSystem(backlogs, 'rackwatch_outbox_oldest_seconds', 'The age of the oldest.', ({ seconds }) => seconds),
      ...perSystem(backlogs, 'rackwatch_outbox_stuck', '1 if they cannot be delivered.', ({ isStuck }) =>
        Number(isStuck),
      ),
      ...single('process_resident_memory_bytes', 'gauge', 'Resident memory.', process.memoryUsage.rss()),
      ...single('process_cpu_seconds_total', 'counter', 'Processor time.', (user + system) / 1e6),
      '',
    ].join('\n');
  }

  private count(key: string): void {
    this.counters.set(key, (this.counters.get(key) ?? 0) + 1);
  }

  /** One for each system if there is a cluster, and else only for those that still have polls waiting. */
  private backlogs(): { id: string; polls: number; seconds: number; isStuck: boolean }[] {
    return this.store.systems.list().flatMap(({ id }) => {
      const backlog = this.outbox.backlog(id);
      if (!backlog) return this.store.backend.isRemote ? { id, polls: 0, seconds: 0, isStuck: false } : [];
      const age = Math.max(0, this.now() - backlog.since);
      const isStuck = backlog.failure !== undefined || age > LEAST_SILENCE_MS;
      return { id, polls: backlog.polls, seconds: Math.round(age / 1000), isStuck };
    });
  }

  private recorded(): { id: string; goodAt: number | undefined; isSilent: boolean; health: Health }[] {
    const { store } = this;
    return store.systems
      .list()
      .filter(({ feed }) => feed)
      .map((system) => {
        const polls = store.polls.recent(system.id);
        const goodAt = polls.find(({ outcome }) => outcome !== 'failed')?.at;
        const failures = polls.findIndex(({ outcome }) => outcome !== 'failed');
        // A process that has just started has had no chance yet.
        const silence = this.now() - Math.max(goodAt ?? 0, this.startedAt);
        const isSilent =
          (failures < 0 ? polls.length : failures) >= MISSED_POLLS ||
          silence > Math.max(LEAST_SILENCE_MS, MISSED_POLLS * intervalOf(store, system).every);
        return { id: system.id, goodAt, isSilent, health: healthOf(store, system, this.now()) };
      });
  }
}
