package systable

import (
	"fmt"
	"slices"
	"strings"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/pgcatalog/deparse"
)

func init() {
	defineStandard(map[string]func(*builder){
		"table_constraints": tableConstraints, "check_constraints": checkConstraints, "key_column_usage": keyColumnUsage,
		"referential_constraints": referentialConstraints, "constraint_column_usage": constraintColumnUsage,
		"constraint_table_usage": constraintTableUsage,
	})
}

var constraintTypes = map[catalog.ConstraintKind]string{
	catalog.PrimaryKey: "PRIMARY KEY", catalog.Unique: "UNIQUE", catalog.Check: "CHECK", catalog.ForeignKey: "FOREIGN KEY",
}

func (b *builder) constraintName(r *catalog.Relation, name string) fields {
	return b.named("constraint", r.Schema, name)
}

// seesConstraints reports whether the standard shows the reader a table's constraints: reading it is not enough.
func (b *builder) seesConstraints(r *catalog.Relation) bool {
	return b.owns(r) || b.user.OnRelation(r).Held&^catalog.Select != 0
}

// eachNotNull calls use for each NOT NULL column of the tables that are shown; the standard counts it as a check.
func (b *builder) eachNotNull(shown func(*catalog.Relation) bool, use func(r *catalog.Relation, constraint fields, column string)) {
	for _, r := range b.Catalog.Relations() {
		if r.Kind != catalog.KindTable || !shown(r) {
			continue
		}
		for _, slot := range r.LiveSlots() {
			if c := &r.Columns[slot]; c.NotNull {
				use(r, b.constraintName(r, fmt.Sprintf("%d_%d_%d_not_null", r.SchemaOID, r.OID, slot+1)), c.Name)
			}
		}
	}
}

func tableConstraints(b *builder) {
	add := func(r *catalog.Relation, name fields, c *catalog.Constraint) {
		to := c.References
		b.add(name, b.tableName(r), fields{
			"constraint_type": text(constraintTypes[c.Kind]), "enforced": yesOrNo(true), "nulls_distinct": only(c.Kind == catalog.Unique, yesOrNo(true)),
			"is_deferrable": yesOrNo(to != nil && to.Deferrable), "initially_deferred": yesOrNo(to != nil && to.InitiallyDeferred),
		})
	}
	for r, c := range b.Constraints() {
		if b.seesConstraints(r) {
			add(r, b.constraintName(r, c.Name), c)
		}
	}
	b.eachNotNull(b.seesConstraints, func(r *catalog.Relation, name fields, _ string) {
		add(r, name, &catalog.Constraint{Kind: catalog.Check})
	})
}

func checkConstraints(b *builder) {
	for r, c := range b.Constraints() {
		if c.Kind == catalog.Check && b.owns(r) {
			definition, err := deparse.Constraint(b.Directory, r, c, false)
			b.add(b.constraintName(r, c.Name), fields{"check_clause": b.printed(strings.TrimPrefix(definition, "CHECK "), err)})
		}
	}
	b.eachNotNull(b.owns, func(_ *catalog.Relation, name fields, column string) {
		b.add(name, fields{"check_clause": text(column + " IS NOT NULL")})
	})
}

func keyColumnUsage(b *builder) {
	for r, c := range b.Constraints() {
		if c.Kind == catalog.Check || !b.owns(r) && b.user.OnRelation(r).Held == 0 {
			continue
		}
		for i, slot := range c.Columns {
			row := fields{"column_name": text(r.Columns[slot].Name), "ordinal_position": number(i + 1)}
			if to := c.References; to != nil {
				row["position_in_unique_constraint"] = number(slices.Index(b.Catalog.RelationByOID(c.Index).Index.Columns, to.Columns[i]) + 1)
			}
			b.add(b.constraintName(r, c.Name), b.tableName(r), row)
		}
	}
}

func referentialConstraints(b *builder) {
	for r, c := range b.Constraints() {
		to := c.References
		if to == nil || !b.seesConstraints(r) {
			continue
		}
		var key fields
		target := b.Catalog.RelationByOID(to.Table)
		for _, candidate := range target.Constraints {
			if candidate.Index == c.Index && candidate.References == nil {
				key = b.named("unique_constraint", target.Schema, candidate.Name)
			}
		}
		b.add(b.constraintName(r, c.Name), key, fields{
			"match_option": choose(to.MatchFull, text("FULL"), text("NONE")),
			"update_rule":  text(deparse.ActionName(to.OnUpdate)), "delete_rule": text(deparse.ActionName(to.OnDelete)),
		})
	}
}

// usedBy returns the table and columns that the standard says a constraint uses: for a foreign key, the referenced ones.
func (b *builder) usedBy(r *catalog.Relation, c *catalog.Constraint) (*catalog.Relation, []int) {
	if to := c.References; to != nil {
		return b.Catalog.RelationByOID(to.Table), to.Columns
	}
	return r, constrainedSlots(c)
}

func constraintColumnUsage(b *builder) {
	for r, c := range b.Constraints() {
		if used, slots := b.usedBy(r, c); b.owns(used) {
			for _, name := range used.ColumnNames(slots) {
				b.add(b.constraintName(r, c.Name), b.tableName(used), fields{"column_name": text(name)})
			}
		}
	}
}

func constraintTableUsage(b *builder) {
	for r, c := range b.Constraints() {
		if used, _ := b.usedBy(r, c); b.owns(used) && c.Kind != catalog.Check {
			b.add(b.constraintName(r, c.Name), b.tableName(used))
		}
	}
}
