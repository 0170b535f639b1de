package suggest

import "testing"

func TestNearest(t *testing.T) {
	keys := []string{"law", "length_km", "balance", "balance_test_network", "cable"}
	for word, want := range map[string]string{"balnce": "balance", "LAV": "law", "length": "length_km", "cabel": "cable"} {
		if got := Nearest(word, keys); got != want {
			t.Errorf("Nearest(%q) = %q, want %q", word, got, want)
		}
	}
}
