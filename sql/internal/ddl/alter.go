package ddl

import (
	"regexp"
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/table"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// alteration is one kind of ALTER TABLE subcommand.
type alteration struct {
	name string
	// pass orders a statement's subcommands as PostgreSQL does, so that each finds what the others drop or add.
	pass  int
	kinds string // the catalog.Kind of each relation that takes it
	apply func(d *definer, r *catalog.Relation, cmd *pg.AlterTableCmd) error
}

const (
	dropPass = iota
	typePass
	columnPass
	nullPass
	keyPass
	constraintPass
	lastPass
)

var alterations = map[pg.AlterTableType]alteration{
	pg.AlterTableType_AT_DropColumn:         {"DROP COLUMN", dropPass, "r", (*definer).dropColumn},
	pg.AlterTableType_AT_DropConstraint:     {"DROP CONSTRAINT", dropPass, "r", (*definer).dropConstraint},
	pg.AlterTableType_AT_DropNotNull:        {"ALTER COLUMN ... DROP NOT NULL", dropPass, "r", onColumn((*definer).dropNotNull)},
	pg.AlterTableType_AT_DropIdentity:       {"ALTER COLUMN ... DROP IDENTITY", dropPass, "r", onColumn((*definer).dropIdentity)},
	pg.AlterTableType_AT_DropExpression:     {"ALTER COLUMN ... DROP EXPRESSION", dropPass, "r", onColumn((*definer).dropExpression)},
	pg.AlterTableType_AT_AlterColumnType:    {"ALTER COLUMN ... SET DATA TYPE", typePass, "r", nil},
	pg.AlterTableType_AT_AddColumn:          {"ADD COLUMN", columnPass, "r", nil},
	pg.AlterTableType_AT_SetNotNull:         {"ALTER COLUMN ... SET NOT NULL", nullPass, "r", onColumn((*definer).setNotNull)},
	pg.AlterTableType_AT_AddConstraint:      {"ADD CONSTRAINT", constraintPass, "r", nil},
	pg.AlterTableType_AT_ColumnDefault:      {"ALTER COLUMN ... SET DEFAULT", constraintPass, "r", onColumn((*definer).alterDefault)},
	pg.AlterTableType_AT_AddIdentity:        {"ALTER COLUMN ... ADD IDENTITY", constraintPass, "r", onColumn((*definer).addIdentity)},
	pg.AlterTableType_AT_SetIdentity:        {"ALTER COLUMN ... SET", lastPass, "r", onColumn((*definer).alterIdentity)},
	pg.AlterTableType_AT_AlterConstraint:    {"ALTER CONSTRAINT", lastPass, "r", (*definer).alterConstraint},
	pg.AlterTableType_AT_ValidateConstraint: {"VALIDATE CONSTRAINT", lastPass, "r", (*definer).validateConstraint},
	pg.AlterTableType_AT_ChangeOwner:        {"OWNER TO", lastPass, "rvSi", (*definer).alterOwner},
	pg.AlterTableType_AT_SetRelOptions:      {"SET", lastPass, "rvi", (*definer).alterOptions},
	pg.AlterTableType_AT_ResetRelOptions:    {"RESET", lastPass, "rvi", (*definer).alterOptions},

	// These tune storage that GlassDB does not have, or ask for what is so already.
	pg.AlterTableType_AT_SetStatistics:      {"ALTER COLUMN ... SET STATISTICS", lastPass, "r", checkColumnOnly},
	pg.AlterTableType_AT_SetStorage:         {"ALTER COLUMN ... SET STORAGE", lastPass, "r", checkColumnOnly},
	pg.AlterTableType_AT_SetCompression:     {"ALTER COLUMN ... SET COMPRESSION", lastPass, "r", checkColumnOnly},
	pg.AlterTableType_AT_SetOptions:         {"ALTER COLUMN ... SET", lastPass, "r", checkColumnOnly},
	pg.AlterTableType_AT_ResetOptions:       {"ALTER COLUMN ... RESET", lastPass, "r", checkColumnOnly},
	pg.AlterTableType_AT_SetLogged:          {"SET LOGGED", lastPass, "rS", doNothing},
	pg.AlterTableType_AT_SetUnLogged:        {"SET UNLOGGED", lastPass, "rS", doNothing},
	pg.AlterTableType_AT_DropOids:           {"SET WITHOUT OIDS", lastPass, "r", doNothing},
	pg.AlterTableType_AT_ClusterOn:          {"CLUSTER ON", lastPass, "r", checkIndexOnly},
	pg.AlterTableType_AT_DropCluster:        {"SET WITHOUT CLUSTER", lastPass, "r", doNothing},
	pg.AlterTableType_AT_ReplicaIdentity:    {"REPLICA IDENTITY", lastPass, "r", doNothing},
	pg.AlterTableType_AT_DisableRowSecurity: {"DISABLE ROW SECURITY", lastPass, "r", doNothing},
	pg.AlterTableType_AT_EnableTrigAll:      {"ENABLE TRIGGER ALL", lastPass, "r", doNothing},
}

func doNothing(*definer, *catalog.Relation, *pg.AlterTableCmd) error { return nil }

func checkColumnOnly(_ *definer, r *catalog.Relation, cmd *pg.AlterTableCmd) error {
	if cmd.Num != 0 {
		return sqlerr.New(sqlerr.FeatureNotSupported, "cannot refer to non-index column by number")
	}
	_, err := slotOf(r, cmd.Name)
	return err
}

func checkIndexOnly(_ *definer, r *catalog.Relation, cmd *pg.AlterTableCmd) error {
	if slices.ContainsFunc(r.Indexes, func(index *catalog.Index) bool { return index.Name == cmd.Name }) {
		return nil
	}
	return sqlerr.New(sqlerr.UndefinedObject, `index "%s" for table "%s" does not exist`, cmd.Name, r.Name)
}

// onColumn makes an alteration of a change to one column of a table, which it then saves.
func onColumn(apply func(d *definer, t *catalog.Relation, slot int, cmd *pg.AlterTableCmd) error) func(*definer, *catalog.Relation, *pg.AlterTableCmd) error {
	return func(d *definer, r *catalog.Relation, cmd *pg.AlterTableCmd) error {
		slot, err := slotOf(r, cmd.Name)
		if err != nil {
			return err
		}
		return d.change(r.OID, func(t *catalog.Relation) error { return apply(d, t, slot, cmd) })
	}
}

var capital = regexp.MustCompile(`\B[A-Z]`)

func unsupportedAlteration(t pg.AlterTableType) error {
	name := capital.ReplaceAllString(strings.TrimPrefix(t.String(), "AT_"), " $0")
	return sqlerr.Unsupported("ALTER TABLE ... " + strings.ToUpper(strings.Replace(name, "Trig", "Trigger", 1)))
}

func passOf(cmd *pg.AlterTableCmd) int {
	switch kind := cmd.Def.GetConstraint().GetContype(); {
	case cmd.Subtype == pg.AlterTableType_AT_ColumnDefault && cmd.Def == nil:
		return dropPass
	case kind == pg.ConstrType_CONSTR_PRIMARY || kind == pg.ConstrType_CONSTR_UNIQUE:
		return keyPass
	}
	return alterations[cmd.Subtype].pass
}

func (d *definer) alterTable(stmt *pg.AlterTableStmt) error {
	r, err := d.altered(stmt.Relation, stmt.Objtype, stmt.MissingOk)
	if err != nil || r == nil {
		return err
	}
	if err := table.RequireSettled(d.Context, r, "ALTER TABLE"); err != nil {
		return err
	}
	var passes [lastPass + 1][]*pg.AlterTableCmd
	for _, node := range stmt.Cmds {
		cmd := node.GetAlterTableCmd()
		switch a, ok := alterations[cmd.Subtype]; {
		case !ok:
			return unsupportedAlteration(cmd.Subtype)
		case r.Kind == catalog.KindView && cmd.Subtype == pg.AlterTableType_AT_ColumnDefault:
			return sqlerr.Unsupported("a default in a view")
		case !strings.ContainsRune(a.kinds, rune(r.Kind)):
			return notFor(r, `ALTER action %s cannot be performed on relation "%s"`, a.name, r.Name)
		}
		passes[passOf(cmd)] = append(passes[passOf(cmd)], cmd)
	}
	// A new column's constraints join the later passes.
	queue := func(c *pg.Constraint) {
		cmd := &pg.AlterTableCmd{Subtype: pg.AlterTableType_AT_AddConstraint, Def: &pg.Node{Node: &pg.Node_Constraint{Constraint: c}}}
		passes[passOf(cmd)] = append(passes[passOf(cmd)], cmd)
	}
	for pass := range passes {
		if pass == typePass {
			err = d.alterTypes(r.OID, passes[pass])
		} else {
			err = forEach(passes[pass], func(cmd *pg.AlterTableCmd) error { return d.alter(d.relation(r.OID), cmd, queue) })
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (d *definer) alter(r *catalog.Relation, cmd *pg.AlterTableCmd, queue func(*pg.Constraint)) error {
	switch cmd.Subtype {
	case pg.AlterTableType_AT_AddColumn:
		return d.addColumn(d.edit(r.OID), cmd, queue)
	case pg.AlterTableType_AT_AddConstraint:
		return d.addConstraint(r.OID, cmd.Def.GetConstraint())
	}
	return alterations[cmd.Subtype].apply(d, r, cmd)
}
