// The admin API's replies about pictures, uploads and rotation. docs/admin-api.md has them whole.

/** `library` in the status. */
interface LibraryFigures extends Record<PictureState | "pending", number> {
  days_left: number | null;
  exposures_per_day: number;
  warning: string | null;
  starter: boolean;
  starter_warning: string | null;
}

interface PendingPicture {
  id: string;
  source: string;
  labels: string[];
  upright: boolean;
  doubts: string[];
}

interface PictureEdit {
  labels?: string[];
  upright?: boolean;
  turn?: 90 | 270;
}

type ReviewAction = "approve" | "reject" | "left" | "right" | "relabel" | "upright";

/** A file from the operator's computer, and its path in the upload. */
interface ChosenFile {
  path: string;
  file: File;
}

interface ImportOptions {
  upright: boolean;
  review: boolean;
}

interface ImportReport {
  imported: number;
  flippable: number;
  duplicates: number;
  ignored: number;
  skipped: { path: string; reason: string }[];
  more_skipped: number;
}

interface UploadState {
  state: "receiving" | "importing" | "done" | "failed";
  done: number;
  total: number;
  error: string | null;
  report: ImportReport | null;
}

/** `done` and `total` are bytes while sending, and files while importing. */
interface UploadProgress {
  stage: "sending" | "importing";
  done: number;
  total: number;
}

type RotationField = "schedule" | "time_zone" | "max_exposures" | "max_age" | "active_pictures";

interface RotationPolicy extends Record<RotationField, string | number> {
  fixed: RotationField[];
  next_runs: string[];
}

interface RotationPreview {
  policy: RotationPolicy;
  days_left: number | null;
  run: { retired: number; promoted: number; brought_back: number; warnings: string[] };
}
