package hybrid

import (
	"errors"
	"slices"
)

// PathKm returns the length from the port to the termination, which leaves out
// bridged taps.
func (l Loop) PathKm() float64 {
	km := 0.0
	for _, s := range l.Sections {
		if !s.BridgedTap {
			km += s.LengthKm
		}
	}
	return km
}

// Stretched returns the loop with a path of the given length. The sections in
// the path keep their proportions, or share it equally if they have no length.
// Bridged taps and the spacing of coils stay as they are.
func (l Loop) Stretched(pathKm float64) (Loop, error) {
	wasKm := l.PathKm()
	l.Sections = slices.Clone(l.Sections)
	var path []*Section
	for i := range l.Sections {
		if !l.Sections[i].BridgedTap {
			path = append(path, &l.Sections[i])
		}
	}
	if len(path) == 0 && pathKm != 0 {
		return l, errors.New("the loop has no cable in its path to stretch; add a section that is not a bridged tap")
	}
	for _, s := range path {
		share := 1 / float64(len(path))
		if wasKm > 0 {
			share = s.LengthKm / wasKm
		}
		s.LengthKm = share * pathKm
	}
	return l, l.Validate()
}
