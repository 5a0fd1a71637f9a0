package posterior

// indicators holds equally long chains of zeros and ones. Few are ones in a tail, so sums go over those alone.
type indicators struct {
	// values holds the chains one after another, and places where each chain has its ones.
	values []uint8
	places [][]int
	length int
}

// set takes the places of the ones, counted through all the chains. It ignores any past their end.
func (x *indicators) set(ones []uint32, chains, length int) {
	x.values, x.places, x.length = resize(x.values, chains*length), resize(x.places, chains), length
	clear(x.values)
	for chain := range x.places {
		x.places[chain] = x.places[chain][:0]
	}
	for _, at := range ones {
		if chain := int(at / uint32(length)); chain < chains {
			x.values[at] = 1
			x.places[chain] = append(x.places[chain], int(at)-chain*length)
		}
	}
}

// autocovariance returns the mean over the chains, given their means.
func (x *indicators) autocovariance(lag int, means []float64) float64 {
	sum := 0.0
	for chain, places := range x.places {
		values := x.values[chain*x.length:][:x.length]
		// Of the pairs of draws at this lag, these count the ones that come first or second, and the pairs of ones.
		var first, second, both int
		for _, at := range places {
			if at+lag < len(values) {
				first++
				both += int(values[at+lag])
			}
			if at >= lag {
				second++
			}
		}
		mean, pairs := means[chain], max(x.length-lag, 0)
		sum += float64(both) - mean*float64(first+second) + mean*mean*float64(pairs)
	}
	return sum / float64(len(x.values))
}

// centred returns the chains, each less its mean. It reuses the room.
func (x *indicators) centred(room, means []float64) []float64 {
	room = resize(room, len(x.values))
	for i, value := range x.values {
		room[i] = float64(value) - means[i/x.length]
	}
	return room
}
