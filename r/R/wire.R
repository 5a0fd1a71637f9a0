# Values between R and the API: JSON, with the numbers apart as binary. js/src/v8/wire.ts is the other end.

mark_key <- "\001"

marked <- function(kind, ...) c(stats::setNames(list(kind), mark_key), list(...))

# Text that is JSON already.
verbatim <- function(text) structure(text, class = "json")

# Numbers that cross as binary.
doubles <- function(values) structure(list(values), class = "genbayes_doubles")

# The raw vectors of a message, with its JSON last.
encode <- function(message) {
  blocks <- list()
  block <- function(kind, bytes, ...) {
    blocks[[length(blocks) + 1]] <<- bytes
    marked(kind, block = length(blocks) - 1L, ...)
  }
  json <- jsonlite::toJSON(encode_value(message, block), auto_unbox = TRUE, null = "null", json_verbatim = TRUE)
  c(blocks, list(charToRaw(enc2utf8(json))))
}

# A vector of one is a scalar: write list(x) for an array.
encode_value <- function(value, block) {
  if (is.null(value) || inherits(value, "json")) return(value)
  if (is.raw(value)) return(block("bytes", value))
  if (inherits(value, "genbayes_doubles")) return(encode_column(value[[1]], block))
  if (is.data.frame(value)) return(lapply(value, encode_column, block))
  if (is.atomic(value) && length(value) == 1) encode_scalar(value) else encode_list(value, block)
}

# A key whose value is NULL is left out.
encode_list <- function(items, block) {
  if (!is.list(items) && !is.atomic(items)) fail("job", "An option can't be a ", class(items)[1], ".")
  items <- as.list(items)
  lapply(if (is.null(names(items))) items else without_nulls(items), encode_value, block)
}

encode_column <- function(cells, block) {
  if (is.double(cells)) return(block("doubles", writeBin(as.vector(cells), raw())))
  labels <- if (is.factor(cells)) levels(cells) else unique(cells)
  codes <- if (is.factor(cells)) as.integer(cells) else match(cells, labels)
  block("labels", writeBin(codes, raw()), labels = I(labels))
}

# jsonlite would round a double to 15 digits.
encode_scalar <- function(value) {
  if (is.na(value) || is.infinite(value)) fail("job", "An option or a parameter is missing or infinite.")
  if (is.numeric(value)) verbatim(sprintf("%.17g", as.double(value))) else as.vector(value)
}

decode <- function(json, bytes) {
  numbers <- readBin(bytes, "double", length(bytes) / 8)
  numbers[is.nan(numbers)] <- NA
  convert <- function(value) {
    if (!is.list(value)) return(value)
    switch(value[[mark_key]] %||% "list",
      doubles = numbers[value$at + seq_len(value$length)],
      vector = unlist(replace(value$items, lengths(value$items) == 0, NA)),
      rows = list2DF(lapply(value$columns, convert), value$length),
      list = lapply(value, convert)
    )
  }
  convert(jsonlite::parse_json(json))
}

# Decodes a file's text for js/src/v8/globals.ts, which has only UTF-8 of its own.
code_points <- function(bytes, encoding) {
  utf32 <- iconv(list(as.raw(bytes)), encoding, "UTF-32LE", sub = "", toRaw = TRUE)[[1]]
  list(readBin(utf32, "integer", length(utf32) / 4, endian = "little"))
}
