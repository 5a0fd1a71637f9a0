package fault

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// Nearest returns the known word closest to word, or "" if none is close.
func Nearest(word string, known []string) string {
	if len(word) > 100 {
		return ""
	}
	// About one slip in four letters is a misspelling. More is another word.
	letters := utf8.RuneCountInString(word)
	slips := min((letters+2)/4, max(letters-1, 0))
	best, bestDistance := "", slips+1
	for _, candidate := range known {
		d := distance([]rune(strings.ToLower(word)), []rune(strings.ToLower(candidate)))
		if d < bestDistance || d == bestDistance && best != "" && candidate < best {
			best, bestDistance = candidate, d
		}
	}
	return best
}

// Hint returns ` Did you mean "x"?` for the nearest known word, or "".
func Hint(word string, known []string) string {
	if nearest := Nearest(word, known); nearest != "" {
		return fmt.Sprintf(" Did you mean %q?", nearest)
	}
	return ""
}

// distance counts insertions, deletions, substitutions and swaps of neighbours.
func distance(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := 1; i <= len(a); i++ {
		older, old, row = old, row, older
		row[0] = i
		for j := 1; j <= len(b); j++ {
			cost := 1
			if a[i-1] == b[j-1] {
				cost = 0
			}
			row[j] = min(old[j]+1, row[j-1]+1, old[j-1]+cost)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], older[j-2]+1)
			}
		}
	}
	return row[len(b)]
}

// List joins items as prose ("a, b and c"), naming at most the first few.
func List(items []string, most int) string {
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:most], ", "), len(items)-most)
	}
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " and " + items[len(items)-1]
}
