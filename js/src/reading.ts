/** How a file was read. */
export interface Reading {
  format: "delimited" | "json" | "xlsx" | "xls" | "ods" | "sav" | "dta" | "parquet";
  encoding?: string;
  delimiter?: string;
  decimal?: string;
  header: boolean;
  sheet?: string;
  /** Every sheet of a workbook. */
  sheets?: string[];
  /** Data rows in the file. */
  rows: number;
  /** What was skipped or converted, in sentences. */
  notes: string[];
}

/** How a file was read and given to the model. */
export interface DataReport extends Reading {
  /** Observations used, frequencies included. */
  observations: number;
  /** Variable → the names of its coordinates, indicator columns included. */
  variables: Record<string, string[]>;
}

export interface TablePreview extends Reading {
  columns: { name: string; type: "number" | "integer" | "logical" | "date" | "text"; missing: number }[];
  /** The first rows, as they were understood. */
  head: string[][];
}
