package zigzag

// table bounds each atom's residual × the velocity, on one axis and for one sign of the velocity.
// It picks atoms by Walker's alias method, which reads only one place in memory.
type table struct {
	atoms []entry
	// total sums mass × bound, and constants sums mass × constant.
	total, constants float64
}

// entry is an atom's constant × the velocity, and the most that its residual × the velocity can be.
type entry struct {
	constant, bound float32
	// The atom keeps this share, in parts of 2³², of the picks that fall on it. The rest go to the alias.
	keep, alias uint32
}

// pick returns an atom in proportion to mass × bound, for a share that is uniform up to the total.
func (t *table) pick(share float64) int {
	place := int64(share / t.total * float64(len(t.atoms)) * (1 << 32))
	atom := min(int(place>>32), len(t.atoms)-1)
	// There is no branch on the entry, so that several picks can wait for memory together.
	e := &t.atoms[atom]
	kept := int(int64(uint32(place))-int64(e.keep)) >> 63 // all ones, or none
	return atom&kept | int(e.alias)&^kept
}

// makeAliases fills each atom that has under its even share of the picks from one that has over it. It overwrites shares.
func (t *table) makeAliases(masses, shares []float64) {
	atoms, scale := t.atoms, float64(len(t.atoms))/t.total
	masses, shares = masses[:len(atoms)], shares[:len(atoms)]
	largest := 0
	for i := range atoms {
		if shares[i] = masses[i] * float64(atoms[i].bound) * scale; shares[i] > shares[largest] {
			largest = i
		}
	}
	// Rounding leaves a few atoms unpaired. Those that have no mass must still never be picked.
	for i := range atoms {
		if atoms[i].keep, atoms[i].alias = 0, uint32(largest); shares[i] > 0 {
			atoms[i].alias = uint32(i)
		}
	}
	donor := 0
	for i := range atoms {
		// A donor that falls under its share is filled in its turn, or at once if its turn has passed.
		for taker := i; shares[taker] < 1; taker = donor {
			for donor < len(atoms) && !(shares[donor] >= 1) {
				donor++
			}
			if donor == len(atoms) {
				return
			}
			atoms[taker].keep, atoms[taker].alias = uint32(int64(shares[taker]*(1<<32))), uint32(donor)
			if shares[donor] -= 1 - shares[taker]; donor > i {
				break
			}
		}
	}
}
