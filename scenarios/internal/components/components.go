// Package components takes the text of an impedance apart into its values.
package components

import (
	"regexp"
	"strconv"

	"github.com/tipring/tipring/hybrid"
)

// Component is a resistor, a capacitor or an inductor, such as 150 and "nF".
type Component struct {
	Number float64
	Suffix string
}

func (c Component) String() string { return strconv.FormatFloat(c.Number, 'f', -1, 64) + c.Suffix }

var pattern = regexp.MustCompile(`([\d.]+)([a-zA-Z]*)`)

// Of lists a network's components, in the order in which it prints them.
func Of(z hybrid.Impedance) (all []Component) {
	for _, m := range pattern.FindAllStringSubmatch(z.String(), -1) {
		number, _ := strconv.ParseFloat(m[1], 64) // the impedance printed it
		all = append(all, Component{number, m[2]})
	}
	return all
}

// With returns the text of a network whose components have other numbers.
func With(z hybrid.Impedance, numbers []float64) string {
	all, i := Of(z), -1
	return pattern.ReplaceAllStringFunc(z.String(), func(string) string {
		i++
		return Component{numbers[i], all[i].Suffix}.String()
	})
}
