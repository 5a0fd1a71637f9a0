export type Cell = number | string | boolean | null;

/** An object of columns, or an array of rows. */
export type TableInput = Record<string, ArrayLike<Cell>> | Record<string, Cell>[] | Cell[][];

export type Transform = "log" | "sqrt" | "standardise" | "normal-scores";

/** Exactly one of `text`, `bytes`, `table`, `url` and `path`, and how to read it. */
export interface DataSpec {
  text?: string;
  /**
   * A file's bytes. In JSON, base64.
   * @asType string
   */
  bytes?: Uint8Array | ArrayBuffer | string;
  table?: TableInput;
  url?: string;
  /** Read only by the command line, relative to the job file. */
  path?: string;
  /** Variable → column names. Left out, it is inferred where only one reading is possible. */
  columns?: Record<string, string[]>;
  /** A column that says how many times each row occurred. */
  frequency?: string;
  /** Variable → steps, in order. */
  transform?: Record<string, Transform[]>;
  /** Puts a column of ones before the first vector of covariates. */
  intercept?: boolean;
  /**
   * A workbook's sheet, by name or by number from 1.
   * @minimum 1 @multipleOf 1
   */
  sheet?: string | number;
  /** Column → its categories in order. The first is the baseline. It also makes a numeric column a category. */
  levels?: Record<string, (string | number | boolean)[]>;
  /** Values that mean "missing" in every column, such as `[-99, "refused"]`. */
  missingCodes?: (string | number | boolean)[];
  /** What becomes of a row with a gap in the modelled columns. The default is `omit`. */
  missing?: "omit" | "impute";
  /** A column. Rows that share its value may depend on each other. */
  cluster?: string;
  /** A column of numbers or dates that orders the rows. Near rows may depend on each other. */
  time?: string;
  /** These four settle a file that could be read in more than one way. */
  delimiter?: "," | ";" | "\t" | "|" | " ";
  decimal?: "." | ",";
  encoding?: "utf-8" | "utf-16le" | "utf-16be" | "windows-1252";
  header?: boolean;
}
