from decimal import Decimal
from io import StringIO
from urllib.parse import urlparse

import django
from django.conf import settings
from django.core.management import call_command
from django.db import IntegrityError, connection, models, transaction
from django.db.models import functions

from common import URL, expect, expect_failure, use_ledger

url = urlparse(URL)
settings.configure(
    DATABASES={"default": {"ENGINE": "django.db.backends.postgresql", "HOST": url.hostname, "PORT": url.port, "USER": url.username, "NAME": url.path[1:]}},
    INSTALLED_APPS=["django.contrib.contenttypes", "django.contrib.auth", "django.contrib.sessions"],
    DEFAULT_AUTO_FIELD="django.db.models.BigAutoField",
    USE_TZ=True,
    TIME_ZONE="Europe/Paris",
)
django.setup()
call_command("migrate", verbosity=0)  # Django's own history of schema changes

from django.contrib.auth.models import Group, Permission, User


class Order(models.Model):
    buyer = models.ForeignKey(User, models.CASCADE)
    total = models.DecimalField(max_digits=8, decimal_places=2)
    details = models.JSONField(default=dict)
    placed = models.DateTimeField(auto_now_add=True, db_index=True)

    class Meta:
        app_label = "auth"
        constraints = [models.CheckConstraint(check=models.Q(total__gte=0), name="not_negative")]


with connection.schema_editor() as editor:
    editor.create_model(Order)

ada = User.objects.create(username="ada")
group, _ = Group.objects.get_or_create(name="staff")
group.permissions.set(Permission.objects.filter(codename__startswith="view_"))
ada.groups.add(group)
expect(ada.has_perm("auth.view_user"), True)
Order.objects.bulk_create(Order(buyer=ada, total=total, details={"tags": ["x"], "n": total}) for total in (5, 7))
with transaction.atomic():
    Order.objects.select_for_update().filter(details__n=5, details__contains={"tags": ["x"]}).update(total=models.F("total") + 1)
expect_failure(IntegrityError, lambda: Order.objects.create(buyer_id=999, total=1))  # found at commit: the key is deferred
by_month = Order.objects.filter(buyer__username__iexact="ADA").values(month=functions.TruncMonth("placed")).annotate(sum=models.Sum("total"))
expect([row["sum"] for row in by_month], [Decimal(13)])

described = StringIO()
call_command("inspectdb", "auth_order", stdout=described)
expect("buyer = models.ForeignKey('AuthUser'" in described.getvalue(), True)
call_command("flush", interactive=False, verbosity=0)
expect(User.objects.count(), 0)

use_ledger(connection.cursor(), "django_accounts")
