package hybrid

import (
	"errors"
	"slices"

	"github.com/tipring/tipring/internal/identity"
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
	if cables := slices.DeleteFunc(slices.Clone(path), func(s *Section) bool { return s.Cable == Cable{} }); len(cables) > 0 && wasKm == 0 {
		path = cables // a lone coil stays one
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

// Reversed returns the loop as seen from its far end, with the same termination.
func (l Loop) Reversed() Loop {
	var sections []Section
	for _, s := range l.Sections {
		if s.BridgedTap {
			sections = append(sections, s)
			continue
		}
		for km, coil := range s.spans() {
			if sections = append(sections, Section{Cable: s.Cable, LengthKm: km}); coil != nil {
				sections = append(sections, Section{Coil: *coil})
			}
		}
	}
	slices.Reverse(sections)
	// Each coil joins the stretch that now follows it.
	for i := len(sections) - 2; i >= 0; i-- {
		if next := &sections[i+1]; !sections[i].BridgedTap && sections[i].LengthKm == 0 && !next.BridgedTap && next.Coil.IsOpen() {
			next.Coil = sections[i].Coil
			sections = slices.Delete(sections, i, i+1)
		}
	}
	l.Sections = joinLoaded(sections)
	return l
}

// joinLoaded makes one section of each run of equal stretches between equal coils.
func joinLoaded(sections []Section) (joined []Section) {
	alike := func(a, b Section) bool {
		return !a.BridgedTap && !b.BridgedTap && a.Cable == b.Cable && a.LengthKm == b.LengthKm && a.LengthKm >= 0.1 &&
			!a.Coil.IsOpen() && identity.Of(&a.Coil) != "" && identity.Of(&a.Coil) == identity.Of(&b.Coil)
	}
	for len(sections) > 0 {
		first, n := sections[0], 1
		for n < len(sections) && alike(first, sections[n]) {
			n++
		}
		if n > 3 { // regular loading starts with half a stretch
			half := Section{Cable: first.Cable, LengthKm: first.LengthKm / 2, Coil: first.Coil}
			first = Section{Cable: first.Cable, LengthKm: (float64(n) - 0.5) * first.LengthKm * (1 - 1e-12), Loading: Loading{first.Coil, first.LengthKm}}
			joined = append(joined, half)
		} else {
			n = 1
		}
		joined, sections = append(joined, first), sections[n:]
	}
	return joined
}
