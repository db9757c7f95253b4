"""The rules as printed, where the model mends them. See docs/errata/alms.md."""

from calculi.alms.coercions import Coercing, Contract
from calculi.alms.model import Alms
from calculi.shared.variants import erratum


@erratum("contract-arguments-swapped")
class ContractArgumentsSwapped(Alms):
    """Figure 7.20 gives each function contract its codomain's coercion for its domain's."""

    def build_parts(self, job: Coercing, contract: Contract) -> None:
        super().build_parts(job, contract)
        contract.domain, contract.codomain = contract.codomain, contract.domain
