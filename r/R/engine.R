# The engine, in a V8 context that starts with the first call. js/src/v8/main.ts is the other end.

session <- new.env(parent = emptyenv())

built_file <- function(name) {
  path <- system.file("engine", name, package = "genbayes")
  if (!nzchar(path)) fail("load", "This genbayes has no engine. Install what `make package-r` builds.")
  path
}

send_blocks <- function(context, blocks) {
  for (block in blocks) {
    context$assign("block", block)
    context$eval("genbayes.blocks.push(block); block = undefined")
  }
}

start_context <- function() {
  session$process <- Sys.getpid()
  context <- V8::v8()
  if (context$eval("typeof WebAssembly") != "object") {
    fail("load", "The V8 package was built without WebAssembly, which genbayes needs.")
  }
  context$source(built_file("v8.js"))
  send_blocks(context, list(memDecompress(read_file(built_file("genbayes.wasm.gz"), "engine"), "gzip")))
  context$eval("genbayes.start()", await = TRUE)
  context
}

# R must not jump out of V8 or leave half a message in it, so interrupts wait for must_stop().
exchange <- function(blocks) {
  if (Sys.getpid() != session$process %||% Sys.getpid()) return(exchange_apart(blocks))
  suspendInterrupts({
    context <- session$context %||% start_context()
    session$context <- NULL # a failure of V8 itself leaves none
    send_blocks(context, blocks)
    reply <- list(json = context$eval("genbayes.call()", await = TRUE), bytes = context$get("genbayes.numbers()"))
    session$context <- context
    reply
  })
}

# A fork, as in mclapply(), inherits none of a started V8's memory, and can't start another. So it asks a new R.
exchange_apart <- function(blocks) {
  path <- tempfile(paste0("genbayes-", Sys.getpid(), "-"))
  on.exit(unlink(path))
  saveRDS(blocks, path, compress = FALSE)
  script <- "a <- commandArgs(TRUE); .libPaths(a[-1]); saveRDS(genbayes:::exchange(readRDS(a[1])), a[1])"
  libraries <- c(dirname(find.package("genbayes")), .libPaths())
  status <- system2(file.path(R.home("bin"), "Rscript"), c("-e", shQuote(c(script, path, libraries))))
  if (status != 0) fail("worker", "The engine's process ended with status ", status, ".")
  readRDS(path)
}

# Calls the API by name. `options` is the last argument of an engine's method.
call_engine <- function(method, ..., options = list(), progress = FALSE) {
  blocks <- encode(list(method = method, args = list(...), options = options))
  reply <- watching(progress, exchange(blocks))
  answer <- decode(reply$json, reply$bytes)
  if (!is.null(answer$fault)) raise_fault(answer$fault)
  answer$value
}

# A call whose answer may hold warnings.
ask_engine <- function(...) {
  value <- call_engine(...)
  raise_warnings(value[["warnings"]])
  value
}

gb_close <- function() {
  session$context <- NULL
  invisible()
}
