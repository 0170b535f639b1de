// Package netlist turns a SPICE netlist into a [hybrid.LineCircuit].
//
// [Read] takes a file as LTspice, KiCad or ngspice saves it. [Netlist.Circuit]
// names its terminals and settles its values; call it again for other values.
//
//	decoder ──▶┌─────────┐── tip
//	           │ netlist │
//	encoder ◀──└────┬────┘── ring
//	              earth (node 0)
//
// Linear parts are solved here. A netlist with semiconductors or formulas needs an
// operating point, so the program ngspice finds its small-signal parameters.
// A netlist is data: ngspice is sent a new one, of numbers and generated names.
package netlist
