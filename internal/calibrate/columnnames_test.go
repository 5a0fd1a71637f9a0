package calibrate

import "testing"

func TestNamesOfIdentifiersAndTimes(t *testing.T) {
	for name, want := range map[string]bool{"id": true, "ID_2": true, "case no": true, "childID": true, "Subject": true,
		"acid": false, "LIPID": false, "width": false, "no_of_cars": false, "": false} {
		if namesGroups(name) != want {
			t.Errorf("namesGroups(%q) isn't %v", name, want)
		}
	}
	for name, want := range map[string]bool{"T": true, "birthYear": true, "weight": false} {
		if namesTime(name) != want {
			t.Errorf("namesTime(%q) isn't %v", name, want)
		}
	}
}
