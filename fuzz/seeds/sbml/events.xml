<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model>
    <listOfCompartments>
      <compartment id="compartment" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="A" initialConcentration="1" constant="false" compartment="compartment" hasOnlySubstanceUnits="false" boundaryCondition="false"/>
      <species id="B" initialConcentration="0" constant="false" compartment="compartment" hasOnlySubstanceUnits="false" boundaryCondition="false"/>
      <species id="C" initialConcentration="0" constant="false" compartment="compartment" hasOnlySubstanceUnits="false" boundaryCondition="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="k" value="1" constant="false"/>
      <parameter id="m" constant="false"/>
    </listOfParameters>
    <listOfRules>
      <assignmentRule variable="m">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>k</ci><apply><exp/><apply><minus/><csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">time</csymbol></apply></apply></apply></math>
      </assignmentRule>
    </listOfRules>
    <listOfReactions>
      <reaction id="rule_1" name="rule(1)" reversible="false">
        <listOfReactants>
          <speciesReference species="A" stoichiometry="1" constant="true"/>
          <speciesReference species="B" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="C" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>k</ci><apply><times/><ci>A</ci><ci>B</ci></apply></apply></math>
        </kineticLaw>
      </reaction>
      <reaction id="rule_2" name="rule(2)" reversible="false">
        <listOfReactants>
          <speciesReference species="C" stoichiometry="2" constant="true"/>
        </listOfReactants>
        <listOfModifiers>
          <modifierSpeciesReference species="A"/>
        </listOfModifiers>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><ci>m</ci><apply><gt/><ci>A</ci><cn>1</cn></apply></piece><otherwise><cn>0</cn></otherwise></piecewise></math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
    <listOfEvents>
      <event id="event_1" useValuesFromTriggerTime="false">
        <trigger initialValue="false" persistent="true">
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><gt/><ci>A</ci><cn>1</cn></apply></math>
        </trigger>
        <listOfEventAssignments>
          <eventAssignment variable="k">
            <math xmlns="http://www.w3.org/1998/Math/MathML"><cn>2</cn></math>
          </eventAssignment>
        </listOfEventAssignments>
      </event>
    </listOfEvents>
  </model>
</sbml>
