#lang capabilities
-- Its type is forall e <= {File.write}. (Unit -{e}> Unit) -{e}> Unit.
Fun (e <= {File.write}) => fun (g : Unit -{e}> Unit) => g unit
