import { type Health, healthOf } from '@/analytics/overview';
import type { Store } from '@/store/store';
import type { Poll } from '@/store/systems/poll-log';

/** A system is unhealthy after this many intervals, and at least this long, with no good poll. */
const MISSED_POLLS = 5;
const LEAST_SILENCE_MS = 15 * 60_000;

const escaped = (label: string) => JSON.stringify(label);

/** What an operator's monitoring asks: are polls arriving, and how is the process doing? */
export class Monitor {
  private readonly counters = new Map<string, number>();
  private readonly startedAt: number;

  constructor(
    private readonly store: Store,
    private readonly now = Date.now,
  ) {
    this.startedAt = now();
  }

  countPoll(system: string, { outcome }: Poll): void {
    this.count(`rackwatch_polls_total{system=${escaped(system)},outcome="${outcome}"}`);
  }

  countRequest(port: string, status: number): void {
    this.count(`rackwatch_http_requests_total{port="${port}",status="${status}"}`);
  }

  health(): { healthy: boolean; recorded: number; silent: number } {
    const systems = this.recorded();
    const silent = systems.filter(({ isSilent }) => isSilent).length;
    return { healthy: silent === 0, recorded: systems.length, silent };
  }

  /** In Prometheus's text format. */
  metrics(): string {
    const systems = this.recorded();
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
    const perSystem = (name: string, help: string, value: (system: (typeof systems)[number]) => number) =>
      family(
        name,
        'gauge',
        help,
        systems.map((system) => `${name}{system=${escaped(system.id)}} ${value(system)}`),
      );
    const single = (name: string, type: string, help: string, value: number) =>
      family(name, type, help, [`${name} ${value}`]);
    const { user, system } = process.cpuUsage();
    return [
      ...counter('rackwatch_polls_total', 'Polls made by this process.'),
      ...counter('rackwatch_http_requests_total', 'Requests answered.'),
      ...perSystem(
        'rackwatch_last_good_poll_timestamp_seconds',
        'When a poll last succeeded.',
        ({ goodAt }) => (goodAt ?? 0) / 1000,
      ),
      ...perSystem('rackwatch_system_silent', '1 if good polls have stopped.', ({ isSilent }) => Number(isSilent)),
      ...perSystem('rackwatch_system_frozen', '1 if the feed answers but no count changes.', ({ health }) =>
        Number(health === 'frozen'),
      ),
      ...single('process_resident_memory_bytes', 'gauge', 'Resident memory.', process.memoryUsage.rss()),
      ...single('process_cpu_seconds_total', 'counter', 'Processor time.', (user + system) / 1e6),
      '',
    ].join('\n');
  }

  private count(key: string): void {
    this.counters.set(key, (this.counters.get(key) ?? 0) + 1);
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
          silence > Math.max(LEAST_SILENCE_MS, MISSED_POLLS * system.every);
        return { id: system.id, goodAt, isSilent, health: healthOf(store, system, this.now()) };
      });
  }
}
