package txntest

import (
	"errors"
	"fmt"
	"slices"
)

// ErrAnomaly marks a history that no serial order, agreeing with real time, explains.
var ErrAnomaly = errors.New("the history is not strictly serializable")

func anomaly(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrAnomaly, fmt.Sprintf(format, args...))
}

// checkHistory builds the graph of what must come before what, and fails if it has a cycle. final has each row's list,
// by key, which is the order of its writes. A transaction that did not commit still counts with its reads, since
// its snapshot must have been consistent too.
func checkHistory(history []*record, final []read) error {
	byNumber := map[uint32]*record{}
	for _, r := range history {
		byNumber[r.began] = r
	}
	if err := checkWrites(history, byNumber, final); err != nil {
		return err
	}
	after := map[*record][]*record{}
	for _, row := range final {
		for i := 1; i < len(row.list); i++ {
			earlier := byNumber[row.list[i-1]]
			after[earlier] = append(after[earlier], byNumber[row.list[i]])
		}
	}
	for _, r := range history {
		for _, read := range r.reads {
			list, n := final[read.key].list, len(read.list)
			if n > len(list) || !slices.Equal(read.list, list[:n]) {
				return anomaly("transaction %d read %v in row %d, which ended as %v", r.began, read.list, read.key, list)
			}
			if n > 0 {
				writer := byNumber[list[n-1]]
				after[writer] = append(after[writer], r)
			}
			if n < len(list) && list[n] != r.began {
				after[r] = append(after[r], byNumber[list[n]])
			}
		}
		for _, later := range history {
			if r.fate == committed && r.ended < later.began {
				after[r] = append(after[r], later)
			}
		}
	}
	if cycle := findCycle(history, after); cycle != nil {
		return anomaly("each of the transactions %v must come before the next", cycle)
	}
	return nil
}

// checkWrites fails unless each transaction is in the final state wholly or not at all, as its client was told.
func checkWrites(history []*record, byNumber map[uint32]*record, final []read) error {
	present := map[*record]int{}
	for _, row := range final {
		for i, number := range row.list {
			r := byNumber[number]
			if r == nil || !slices.Contains(r.appended, row.key) || slices.Contains(row.list[:i], number) {
				return anomaly("row %d has a write of transaction %d that it did not make, or has it twice", row.key, number)
			}
			present[r]++
		}
	}
	for _, r := range history {
		switch n := present[r]; {
		case n > 0 && r.fate == failed:
			return anomaly("transaction %d was reported as failed, but its writes are there", r.began)
		case n < len(r.appended) && (n > 0 || r.fate == committed):
			return anomaly("only %d of the %d writes of transaction %d are there", n, len(r.appended), r.began)
		}
	}
	return nil
}

// findCycle returns the numbers of transactions on a cycle, or nil.
func findCycle(history []*record, after map[*record][]*record) []uint32 {
	done := map[*record]bool{} // false while it is on the path
	var path []uint32
	var visit func(r *record) []uint32
	visit = func(r *record) []uint32 {
		if finished, seen := done[r]; finished {
			return nil
		} else if seen {
			return append(path[slices.Index(path, r.began):], r.began)
		}
		done[r], path = false, append(path, r.began)
		for _, next := range after[r] {
			if cycle := visit(next); cycle != nil {
				return cycle
			}
		}
		done[r], path = true, path[:len(path)-1]
		return nil
	}
	for _, r := range history {
		if cycle := visit(r); cycle != nil {
			return cycle
		}
	}
	return nil
}
