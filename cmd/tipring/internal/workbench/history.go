package workbench

import "slices"

const mostUndos = 200

// step is the user's changes at one time.
type step struct {
	Settings []string `json:"settings"`
	Key      string   `json:"key,omitempty"` // that was changed last
	// These are of the search that chose it, and go when it does.
	Notes    []string `json:"notes,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
	Proposed bool     `json:"proposed,omitempty"` // the user has yet to keep it
}

// history is the steps before and after the present one, the nearest last.
type history struct {
	Past    []step `json:"past"`
	Present step   `json:"present"`
	Future  []step `json:"future"`
}

func (h *history) add(next step) {
	h.Past, h.Present, h.Future = append(h.Past[max(len(h.Past)+1-mostUndos, 0):], h.Present), next, nil
}

// undo returns the key that it changes back.
func (h *history) undo() (key string) {
	key = h.Present.Key
	h.move(&h.Past, &h.Future)
	return key
}

func (h *history) redo() (key string) {
	h.move(&h.Future, &h.Past)
	return h.Present.Key
}

func (h *history) move(from, to *[]step) {
	if last := len(*from) - 1; last >= 0 {
		*to, h.Present, *from = append(*to, h.Present), (*from)[last], (*from)[:last]
	}
}

func (h *history) clone() history {
	return history{slices.Clone(h.Past), h.Present, slices.Clone(h.Future)}
}
