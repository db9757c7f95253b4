"""The steps of one run of `fuzz`, whether it is the only run or one of a watch."""

import traceback
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from calculi.shared.errors import InputError
from properties.shared.tester import Fault, Tester
from qualcheck.campaign.cluster import ClusterPool
from qualcheck.campaign.crew import LocalPool, Pool
from qualcheck.campaign.progress import Progress
from qualcheck.campaign.run import Campaign, Plan
from qualcheck.campaign.summary import Summary
from qualcheck.campaign.target import Target
from qualcheck.rulesets import select
from qualcheck.trials import cores


@dataclass(frozen=True)
class Request:
    specs: Sequence[str]
    rules: str
    properties: Sequence[str]
    plan: Plan
    scheduler: str | None
    workers: int | None

    def testers(self) -> dict[Target, Tester]:
        """Loads the files as they are now."""
        testers = {
            Target.of(tester.calculus.name, spec, self.rules, self.properties): tester
            for spec, tester in select(self.specs, self.rules, self.properties).items()
        }
        ((name, times),) = Counter(each.calculus for each in testers).most_common(1)
        if times > 1:
            raise InputError(f"two of these calculi are called {name}; fuzz them one at a time")
        return testers

    def pool(self) -> Pool:
        if self.scheduler is None:
            return LocalPool(self.workers or cores(), self.plan.timeout)
        return ClusterPool(self.scheduler, self.workers, self.plan.timeout)


def heading(campaign: Campaign, rules: str) -> str:
    names = ", ".join(lane.target.calculus for lane in campaign.lanes)
    files = all(lane.tester.calculus.path for lane in campaign.lanes)
    which = "" if files and rules == "repaired" else f" under the {rules} rules"
    return f"Fuzzing {names}{which}, seed {campaign.plan.seed}, into {campaign.folder.directory}"


def conclude(campaign: Campaign, progress: Progress) -> Summary:
    summary = Summary(campaign)
    summary.report = _publish(campaign)
    if summary.error:
        progress.say(f"error: {summary.error}; what was found is on standard output")
    return summary


def _publish(campaign: Campaign) -> Path | None:
    """Write the reports. Whatever stops that must not hide the summary."""
    folder = campaign.folder
    try:
        from qualcheck.publish import write_reports

        return write_reports(folder.contents.record(), folder.directory)
    except OSError as error:
        campaign.write_error = campaign.write_error or error
    except Exception as error:
        summary = f"{type(error).__name__} while writing the reports"
        folder.add_faults([Fault("reports", summary, traceback.format_exc(limit=-12), "")])
        campaign.save()
    return None
