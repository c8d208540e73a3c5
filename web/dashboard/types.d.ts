// The admin API's replies, as far as the dashboard reads them. docs/admin-api.md has them whole.

interface PoolStatus {
  name: string;
  kind: string;
  target: number;
  ready: number;
  low_water: number;
  low_water_percent: number;
  demo: boolean;
  max_age_seconds: number;
  settings: Record<string, string>;
  auto: { min: number; max: number } | null;
  state: "full" | "filling" | "resting" | "stalled";
  reason: string;
  demand_per_second: number;
  refill_per_second: number;
  lasts_seconds: number | null;
  empty_in_seconds: number | null;
  misses_last_hour: number;
  passed_last_hour: number;
  failed_last_hour: number;
}

type PictureState = "active" | "reserve" | "retired" | "blocked";

interface RunningProcess {
  host: string;
  role: string;
  version: string;
  threads: number;
  resting: string | null;
  failure: string | null;
}

interface ServiceStatus {
  pools: PoolStatus[];
  library: Record<PictureState, number> & { days_left: number | null; warning: string | null; starter_warning: string | null };
  processes: RunningProcess[];
}

interface HistoryPoint {
  at: string;
  ready: number | null;
  handed: number;
  missed: number;
  passed: number;
  failed: number;
  rendered: number;
}

interface PoolHistory {
  now: string;
  step_seconds: number;
  points: HistoryPoint[];
}

interface PoolAdvice {
  target: number;
  current_target: number;
  enough_history: boolean;
  storage_bytes: number;
  fill_cpu_seconds: number;
  daily_cpu_seconds: number;
  peak_per_second: number;
  render_per_second: number;
  threads: number;
  threads_needed: number;
}

interface PreviewPuzzle {
  url: string;
  width: number;
  height: number;
  prompt: string;
  choices?: string[];
  regions?: number[][];
  answer: { clicks?: number[][]; text?: string; choice?: number; pairs?: number[][]; selected?: number[]; angles?: number[]; point?: number[] };
}

interface ListedPicture {
  id: string;
  source: string;
  state: PictureState;
  labels: string[];
  exposures: number;
}

interface ListedSite {
  name: string;
  sitekey: string;
  mode: "live" | "demo" | "always-pass" | "always-fail";
  challenge_mode: "managed" | "invisible" | "puzzle";
  hosts: string[];
  pools: string[];
  rules: string | null;
  rounds: { needed: number; total: number } | null;
  metered: boolean;
  partial_credit: boolean;
  long_work: boolean;
  old_secret_until: string | null;
  guard: {
    dry_run: boolean;
    fail_open: boolean;
    default_rules: boolean;
    clearance_seconds: number;
    clearance_requests: number;
    prefix: string;
    crawlers: Record<string, number>;
  };
}

type GuardCounts = Record<
  "cleared" | "allowed" | "crawler" | "challenged" | "denied" | "would_challenge" | "would_deny" | "outage" | "clearances",
  number
>;

interface SiteStatistics {
  attempts: number;
  saw_puzzle: number;
  passed: number;
  failed: number;
  denied: number;
  verified: number;
  never_verified: number;
  puzzle_seconds: number | null;
  work_seconds: number | null;
  reasons: { reason: string; count: number }[];
  guard: GuardCounts;
}

interface PuzzleKind {
  name: string;
  summary: string;
  settings: Record<string, string>;
}

interface RecordedChange {
  id: number;
  at: string;
  operator: string;
  via: "command" | "api";
  action: string;
  subject: string;
  detail: Record<string, any>;
}

interface RotationRun {
  cause: string;
  started_at: string;
  imported: number;
  retired: number;
  promoted: number;
  brought_back: number;
  warnings: string[];
}

/** A section of the dashboard. `refresh` is called when it is shown, and every few seconds after. */
interface DashboardView {
  element: HTMLElement;
  refresh(): Promise<void>;
}
