# Progress and interrupts. The engine runs on R's own thread, and calls must_stop() ten times a second.

quiet_seconds <- 1
bar_width <- 24

# Evaluates a call of the engine, and afterwards raises whatever stopped it.
watching <- function(progress, call) {
  if (!is.null(session$listener)) fail("job", "A progress function can't call genbayes.")
  if (!is.function(progress) && !isTRUE(progress) && !isFALSE(progress)) {
    fail("job", "progress must be TRUE, FALSE or a function of the phase and the fraction done.")
  }
  bar <- progress_bar()
  on.exit({
    bar$clear()
    session$listener <- session$stopped_by <- NULL
  })
  session$listener <- function(phase, fraction, warnings) {
    if (is.function(progress)) progress(phase, fraction) else if (progress) bar$show(phase, fraction, warnings)
  }
  force(call)
  if (inherits(session$stopped_by, "interrupt")) {
    signalCondition(session$stopped_by)
    invokeRestart("abort")
  }
  if (!is.null(session$stopped_by)) stop(session$stopped_by)
  call
}

# No jump may pass through V8, not even one to the caller's handler of a message, so the return overrides any.
must_stop <- function(phase, fraction, warnings) {
  stopped_by <- condition_of("error", "stopped", "The call was stopped by its progress function.")
  on.exit({
    session$stopped_by <- session$stopped_by %||% stopped_by
    return(!is.null(session$stopped_by))
  })
  stopped_by <- tryCatch(
    allowInterrupts({
      Sys.sleep(0) # takes a waiting interrupt
      if (!is.null(session$listener)) session$listener(phase, fraction, unlist(warnings))
      NULL
    }),
    interrupt = identity,
    error = identity
  )
}

progress_bar <- function() {
  started <- proc.time()[["elapsed"]]
  shown <- ""
  told <- character()
  draw <- function(line) {
    if (line != shown) cat("\r", formatC(line, width = -nchar(shown)), if (line == "") "\r", sep = "", file = stderr())
    shown <<- line
  }
  list(
    show = function(phase, fraction, warnings) {
      if (proc.time()[["elapsed"]] - started < quiet_seconds) return()
      # These may be a reason to stop. They are raised with the rest when the call ends.
      for (warning in setdiff(warnings, told)) {
        draw("")
        cat("Warning: ", warning, "\n", sep = "", file = stderr())
      }
      told <<- warnings
      filled <- strrep("=", round(bar_width * fraction))
      draw(sprintf("%-10s[%s] %3.0f%%", phase, formatC(filled, width = -bar_width), floor(100 * fraction)))
    },
    clear = function() draw("")
  )
}

# A bar would clutter a knitted document.
default_progress <- function() getOption("genbayes.progress", !isTRUE(getOption("knitr.in.progress")))
