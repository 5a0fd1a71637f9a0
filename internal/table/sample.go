package table

import (
	"bytes"
	"slices"
)

// A sample ends at either of these sizes, but the second never cuts it below a few dozen rows.
const (
	sampleRows  = 400
	sampleCells = 40_000
)

// sample is the top of a file, from which its layout is worked out.
type sample struct {
	// rows leaves out blank lines and comments.
	rows []record
	// comments holds the last comment above each row, by the row's index.
	comments map[int]record
	// width is the usual number of fields in a row.
	width int
	// usual describes what each column mostly holds.
	usual []habit
}

type habit struct {
	// kind is kindNumber, kindTrue for yes and no, kindText or kindEmpty.
	kind kind
	// Whether any value is quoted, is a single letter, or has a fraction.
	quoted, letters, fractions bool
}

func takeSample(from source) sample {
	s := sample{comments: map[int]record{}}
	var r record
	for cells := 0; len(s.rows) < sampleRows && (cells < sampleCells || len(s.rows) < 30) && from.next(&r); {
		if r.blank() || isRuler(&r) {
			continue
		}
		kept := record{r.line, slices.Clone(r.fields), r.comment}
		if r.comment {
			s.comments[len(s.rows)] = kept
			continue
		}
		s.rows = append(s.rows, kept)
		cells += len(r.fields)
	}
	// Rows with values outvote titles and footnotes.
	votes := map[int]int{}
	for _, r := range s.tail() {
		n := len(r.fields)
		votes[n]++
		if r.count(kind.value) > 0 {
			votes[n] += 4
		}
		if votes[n] > votes[s.width] || votes[n] == votes[s.width] && n > s.width {
			s.width = n
		}
	}
	for j := range s.width {
		s.usual = append(s.usual, s.habitOf(j))
	}
	return s
}

// isRuler reports whether the record is a line drawn under a header, as in Markdown.
func isRuler(r *record) bool {
	drawn := false
	for _, f := range r.fields {
		if len(f.text) == 0 {
			continue
		}
		if b := f.text[0]; b != '-' && b != ':' && b != '=' || len(f.text) < 3 || len(bytes.Trim(f.text, "-:=+ ")) > 0 {
			return false
		}
		drawn = true
	}
	return drawn && len(r.fields) > 1
}

// tail is the part of the sample that is surely past any titles and header.
func (s sample) tail() []record { return s.rows[min(len(s.rows)/2, 100):] }

func (s sample) habitOf(j int) habit {
	var h habit
	var counts [kindText + 1]int
	for _, r := range s.tail() {
		if len(r.fields) != s.width {
			continue
		}
		f := r.fields[j]
		k := f.kind()
		counts[k]++
		h.quoted = h.quoted || f.quoted && k.value()
		h.letters = h.letters || k.logical() && len(f.text) == 1
		if x, _ := parseNumber(f.text); x != float64(int64(x)) {
			h.fractions = true
		}
	}
	numbers, logicals, texts := counts[kindNumber], counts[kindTrue]+counts[kindFalse], counts[kindText]
	switch {
	case numbers > 0 && numbers >= texts && numbers >= logicals:
		h.kind = kindNumber
	case logicals > 0 && texts == 0 || counts[kindTrue] > 0 && counts[kindFalse] > 0 && logicals > texts:
		h.kind = kindTrue
	case texts > 0:
		h.kind = kindText
	}
	return h
}

// fits reports whether a field is a value of the sort that its column holds. The letter y above numbers is not.
func (h habit) fits(f field) bool {
	k := f.kind()
	if k.logical() {
		return len(f.text) > 1 && h.kind.value() || h.kind == kindTrue && h.letters
	}
	return k == kindNumber && h.kind.value()
}

// tally counts the record's fields, in columns of values, that are values and that are something else.
func (s sample) tally(r record) (values, others int) {
	for j, h := range s.usual {
		switch f := r.at(j); {
		case h.fits(f):
			values++
		case h.kind.value() && f.kind() > kindMissing:
			others++
		}
	}
	return values, others
}

// extent counts the columns up to the last that holds anything.
func (s sample) extent() int {
	n := s.width
	for n > 0 && s.usual[n-1].kind == kindEmpty {
		n--
	}
	return n
}

// firstData finds the first row that is plainly data, or returns -1.
func (s sample) firstData() int {
	extent := s.extent()
	return slices.IndexFunc(s.rows, func(r record) bool {
		values, others := s.tally(r)
		return values > 0 && others == 0 && len(r.fields) >= extent
	})
}
