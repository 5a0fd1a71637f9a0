# Turns what users hold their data in into a job's `data`.

is_file_data <- function(data) is.raw(data) || is_string(data)

file_source <- function(data) {
  if (is.raw(data)) return(list(bytes = data))
  if (grepl("\n", data, fixed = TRUE)) list(text = data) else list(bytes = read_file(data, "data"))
}

# A data frame of the same columns. A vector becomes the column x, and so does a matrix with no column names.
as_frame <- function(data) {
  if (is.data.frame(data)) return(as.data.frame(data))
  if (is.table(data) || !is.null(colnames(data))) return(as.data.frame(data))
  if (is.atomic(data)) data <- list(x = data)
  if (!is.list(data) || !all(nzchar(names(data) %||% ""))) {
    fail("data", "The data must be a data frame, a named list, a matrix, a vector or a file's path.")
  }
  rows <- vapply(data, NROW, 1)
  uneven <- which(rows != rows[1])[1]
  if (!is.na(uneven)) {
    sizes <- sprintf("\"%s\" has %.0f rows", names(data), rows)
    fail("data", sizes[uneven], ", but ", sizes[1], ".")
  }
  structure(data, class = "data.frame", row.names = seq_len(rows[1]))
}

# The table and its factors' levels. Labelled columns that `categories` names take their labels.
table_source <- function(frame, categories = character()) {
  columns <- do.call(c, unname(Map(split_matrix, names(frame), frame)))
  twice <- names(columns)[duplicated(names(columns))]
  if (length(twice) > 0) fail("data", "The table has two columns named ", quoted(twice[1]), ".")
  columns <- Map(unlabel, columns, names(columns) %in% categories)
  ordered <- Filter(function(cells) is.factor(cells) && nlevels(cells) > 0, columns)
  list(
    table = list2DF(Map(plain_column, columns, names(columns))),
    levels = if (length(ordered) > 0) lapply(ordered, function(cells) as.list(level_names(cells)))
  )
}

# A matrix z becomes the columns z1, z2, ..., which the engine gives to the model's vector z.
split_matrix <- function(name, cells) {
  if (length(dim(cells)) != 2) return(stats::setNames(list(cells), name))
  parts <- lapply(seq_len(ncol(cells)), function(j) cells[, j, drop = TRUE])
  stats::setNames(parts, if (length(parts) == 1) name else paste0(name, seq_along(parts)))
}

# addNA() makes a level of the missing values.
level_names <- function(cells) replace(levels(cells), is.na(levels(cells)), "<NA>")

# Doubles, logicals, text or a factor, which is all that encode() sends.
plain_column <- function(cells, name) {
  if (is.factor(cells)) return(structure(as.integer(cells), levels = level_names(cells), class = "factor"))
  if (is.logical(cells)) return(as.vector(cells))
  if (inherits(cells, "POSIXt")) cells <- format(as.POSIXct(cells), "%Y-%m-%dT%H:%M:%OS3", tz = "UTC")
  if (is.numeric(cells) || inherits(cells, "difftime")) return(as.double(cells))
  if (!is.atomic(cells) || is.complex(cells)) {
    fail("data", "Column ", quoted(name), " is of type ", typeof(cells), ". Leave it out, or make it numbers or text.")
  }
  as.character(cells)
}

# SPSS's declared missing values become NA. As in a .sav file, labels count only if every value has one.
unlabel <- function(cells, is_category) {
  if (is.character(cells) && is_category && looks_numeric(cells)) return(factor(unclass(cells)))
  if (!inherits(cells, "haven_labelled")) return(cells)
  values <- as.vector(unclass(cells))
  values[values %in% attr(cells, "na_values")] <- NA
  range <- attr(cells, "na_range")
  if (!is.null(range)) values[which(values >= range[1] & values <= range[2])] <- NA
  labels <- sort(attr(cells, "labels", exact = TRUE))
  if (!is_category || !all(is.na(values) | values %in% labels)) return(values)
  factor(values, labels, make.unique(names(labels)))
}

# The engine reads such text as numbers, where R's formulas take it for categories.
looks_numeric <- function(text) {
  !inherits(text, "haven_labelled") && !anyNA(suppressWarnings(as.numeric(unique(text[!is.na(text)]))))
}
