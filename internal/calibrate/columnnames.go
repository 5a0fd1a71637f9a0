package calibrate

import (
	"slices"
	"strings"
	"unicode"
)

// Most columns of numbers that a model leaves out are predictors. Their names can say that they are identifiers or times.
const (
	identifierWords = "id no nr code"
	groupStems      = "subj patient person participant respondent school class site centre center clinic hospital cluster group " +
		"family household firm plot block batch herd litter animal county country region village"
	timeStems = "time date day week month quarter year period wave"
)

// namesGroups is true of names such as id, case_no, childID and school.
func namesGroups(name string) bool {
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) })
	if len(words) > 0 && (words[0] == "id" || slices.Contains(strings.Fields(identifierWords), words[len(words)-1])) {
		return true
	}
	isCamelCase := name != strings.ToUpper(name)
	return isCamelCase && (strings.HasSuffix(name, "Id") || strings.HasSuffix(name, "ID")) || holdsStem(name, groupStems)
}

func namesTime(name string) bool { return strings.EqualFold(name, "t") || holdsStem(name, timeStems) }

func holdsStem(name, stems string) bool {
	name = strings.ToLower(name)
	return slices.ContainsFunc(strings.Fields(stems), func(stem string) bool { return strings.Contains(name, stem) })
}
