<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" xmlns:comp="http://www.sbml.org/sbml/level3/version1/comp/version1" level="3" version="1" comp:required="true"><model conversionFactor="k">
<listOfFunctionDefinitions><functionDefinition id="f"><math xmlns="http://www.w3.org/1998/Math/MathML"><lambda><bvar><ci>x</ci></bvar><apply><root/><degree><cn type="rational">3<sep/>2</cn></degree><ci>x</ci></apply></lambda></math></functionDefinition></listOfFunctionDefinitions>
<listOfCompartments><compartment id="c" size="2" constant="true"/></listOfCompartments>
<listOfSpecies><species id="A" compartment="c" initialAmount="1" hasOnlySubstanceUnits="false" boundaryCondition="false"/></listOfSpecies>
<listOfParameters><parameter id="k" value="1"/><parameter id="p" constant="false"/></listOfParameters>
<listOfInitialAssignments><initialAssignment symbol="p"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><ci>f</ci><cn type="e-notation">2<sep/>1</cn></apply></math></initialAssignment></listOfInitialAssignments>
<listOfRules><rateRule variable="p"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><log/><logbase><pi/></logbase><ci>A</ci></apply></math></rateRule></listOfRules>
<listOfReactions><reaction id="r"><listOfReactants><speciesReference id="s" species="A" stoichiometry="2"/></listOfReactants><kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>k</ci></math><listOfLocalParameters><localParameter id="k" value="3"/></listOfLocalParameters></kineticLaw></reaction></listOfReactions>
<comp:listOfSubmodels><comp:submodel comp:id="u" comp:modelRef="m"/></comp:listOfSubmodels></model>
<comp:listOfModelDefinitions><comp:modelDefinition id="m"><listOfParameters><parameter id="q" value="1"/></listOfParameters></comp:modelDefinition></comp:listOfModelDefinitions></sbml>
