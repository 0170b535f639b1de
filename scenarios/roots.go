package scenarios

import (
	"errors"
	"math/cmplx"
	"reflect"
	"slices"

	"github.com/tipring/tipring/scenarios/internal/keys"
)

// roots is the poles or zeros of a filter, with both members of each pair.
type roots []complex128

func (r *roots) Parse(l keys.Literal, _ reflect.StructTag, at keys.Place) error {
	const fix = "write a list of real roots and [real, imaginary] pairs, such as [-1900, [-1100, 2900]]"
	if !l.IsList {
		return errors.New(fix)
	}
	var all, implied roots
	for _, item := range l.List {
		parts := item.List
		if !item.IsList {
			parts = []keys.Literal{item, {Text: "0"}}
		}
		var re, im keys.Number
		const bounds = `range:"-1e9,1e9"`
		if len(parts) != 2 || re.Parse(parts[0], bounds, at) != nil || im.Parse(parts[1], bounds, at) != nil {
			return errors.New(fix)
		}
		root := complex(float64(re), float64(im))
		// A pair's second member is implied, and may also be written out.
		if i := slices.Index(implied, root); i >= 0 {
			implied = slices.Delete(implied, i, i+1)
		} else if all = append(all, root); im != 0 {
			all, implied = append(all, cmplx.Conj(root)), append(implied, cmplx.Conj(root))
		}
		if len(all) > 16 {
			return errors.New("more roots than the limit of order 16; remove some")
		}
	}
	*r = all
	return nil
}

func (r *roots) TOML() string {
	return keys.List(slices.DeleteFunc(slices.Clone(*r), func(root complex128) bool { return imag(root) < 0 }), func(root complex128) string {
		if imag(root) == 0 {
			return new(keys.Number(real(root))).TOML()
		}
		return (&keys.Numbers{real(root), imag(root)}).TOML()
	})
}
