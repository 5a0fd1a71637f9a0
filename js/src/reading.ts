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
  columns: {
    name: string;
    type: "number" | "integer" | "logical" | "date" | "text";
    missing: number;
    /** How many different values it has, counted up to 10,000. */
    distinct: number;
    /** Those values, where there are at most 21. */
    values?: string[];
    /** The least and the greatest number. */
    range?: number[];
    /** The job or the file gives the values an order, which `values` has. */
    ordered?: boolean;
    /** The column names or numbers the rows. */
    labels?: boolean;
  }[];
  /** The first rows, as they were understood. */
  head: string[][];
}
